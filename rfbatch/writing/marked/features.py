"""What a lost item of a workbook means to its user: a feature of Excel, or nothing.

The patterns are searched in the items of `inventory`, written with slashes. A slash within a step is a bar.
"""

import re
from typing import NamedTuple


class Feature(NamedTuple):
    name: str  # as Excel's users know it
    pattern: str
    detail_of: str = ""  # the feature whose loss makes this one not worth naming
    consequence: str = ""  # for a run of the copy, in a phrase that goes on from its name


_FIXED_ARRAYS = (
    "has array formulas of a fixed size in place of the dynamic arrays. "
    "They do not grow when you add data, so a run of this copy can miss rows. Correct the original and run that"
)

# The first that matches names a loss.
FEATURES = (
    Feature("sensitivity label", r"classificationlabels|LabelInfo|property\[MSIP_"),
    Feature("digital signatures", r"^origin|^_xmlsignatures"),
    Feature("macros", r"vbaProject|Macrosheet"),
    Feature("sheets", r"/sheets/sheet/@name"),
    Feature("dynamic arrays", r"/c/@cm$", consequence=_FIXED_ARRAYS),
    Feature("check boxes", r"[fF]eaturePropertyBag|xfComplement|vmlDrawing/Checkbox"),
    Feature("allow-edit ranges", r"/protectedRanges"),
    Feature("pictures or data types in cells", r"/c/@vm$|/rd(Rich|Array|Supporting)|/rich[A-Z]\w+$|/cell[iI]mage"),
    Feature("shapes", r"/drawing/\w+/(sp|cxnSp|grpSp|contentPart)/|/diagram[A-Z]"),
    Feature("charts", r"/chart(Ex)?$"),
    Feature("chart formatting", r"/chart(sheet)?/"),
    Feature("background pictures", r"/worksheet/image$"),
    Feature("pictures in headers, footers or notes", r"/vmlDrawing/image$"),
    Feature("pictures", r"/pic/nvPicPr/cNvPr/@(id|name)$|\bmedia\|"),
    Feature("picture formatting", r"/pic/|/hdphoto", detail_of="pictures"),
    Feature("embedded files", r"/oleObject|/package$|\bembeddings\|"),
    Feature("controls", r"ctrlProp|/controls?\b|activeX|/vmlDrawing/"),
    Feature("comment threads", r"threadedComment|/commentChains"),
    Feature("slicers", r"\bslicer"),
    Feature("timelines", r"\btimeline"),
    Feature("data connections", r"\bconnections|/queryTable|DataMashup"),
    Feature("data model", r"/powerPivotData|/dataModel"),
    Feature("PivotTable settings", r"/pivot"),
    Feature("sparklines", r"/sparklineGroups"),
    Feature("newer conditional formats", r"/conditionalFormattings|/cfRule/extLst/"),
    Feature("data validations", r"/dataValidations"),
    Feature("custom views", r"/custom(Sheet|Workbook)Views"),
    Feature("sheet views", r"/namedSheetView"),
    Feature("tracked changes", r"/revisionHeaders|/usernames"),
    Feature("password to modify or read-only setting", r"/fileSharing"),
    Feature("phonetic guides", r"/c/@ph$"),
    Feature("print areas or titles", r"/definedName\[_xlnm\.Print_"),
    Feature("defined names", r"/definedName\["),
    Feature("alt text of tables", r"/table/extLst/[^/]+/table$"),
    Feature("XML maps", r"/xmlMaps|/tableSingleCells"),
    Feature("add-ins", r"webextension"),
    Feature("ribbon changes", r"^(extensibility|customUI|userCustomization)"),
    Feature("document properties", r"^(core|custom|extended)-properties"),
)

_NO_LOSS = (
    # Bookkeeping, and what a program works out again or takes from the computer.
    r"^(\[Content_Types\]|\[trash\]|__MACOSX|thumbnail)|/@count$|\b(calcChain|printerSettings|volatileDependencies)\b",
    r"^officeDocument/(fileVersion|absPath|absUrl|revisionPtr|fileRecoveryPr|oleSize|smartTagPr|webPublishing)/",
    r"^extended-properties(?!/(Manager|HyperlinkBase)/)|^core-properties/(revision|version|lastPrinted)/",
    r"/worksheet/(dimension|sheetCalcPr|phoneticPr|ignoredErrors|sortState)/|/ignoredErrors|/c/v/",
    r"/definedName\[_xlnm\._FilterDatabase\]|/externalLink/.*alternateUrls/|/fileSharing/@userName",
    # What openpyxl keeps, but writes in its own way.
    r"/(workbookPr|calcPr|sheetPr|sheetFormatPr|headerFooter|col|row|f|conditionalFormatting)/@|/c/@[rst]$",
    r"/styles/(numFmts|fonts|fills|borders|cell(Style)?Xfs|cellStyles|dxfs|tableStyles|colors)/(?!.*ext\[)",
    r"/(sharedStrings/si|c/is)/(t|r|rPh|phoneticPr)/|/sharedStrings/@|/sheetProtection/@(?!sheet$)",
    r"/dataValidations(/@\w+)?$|/dataValidation/(sqref|formula\d/f)/",
    # Containers, and the places of things. What they hold, or the cells that use them, tell whether anything is lost.
    r"/(worksheet|sharedStrings|drawing|drawing/image|vmlDrawing)$|/(sheetMetadata|person)\b|^xl\|metadata\b",
    r"/drawing/\w+Anchor/(@|(from|to|pos|ext|clientData|graphicFrame)/)|/vmlDrawing/Pict$",
    r"(classificationlabels|LabelInfo)($|/label\[(1|true)\])",  # a label that was removed
    # What the marking changes.
    r"/(bookViews|sheetViews|tabColor|comments)/(?!.*ext\[)|/comments$|/vmlDrawing/Note$|/property\[rfbatch ",
    # What Excel, Excel for Mac, LibreOffice, Google Sheets, WPS and SharePoint add without being asked.
    r"/ext\[[^/]*\]/(workbookPr|calcFeatures|version|(slicer|timeline)Styles|dxfs|ArchID|PLV|extCalcPr)\b",
    r"/ext\[[^/]*\]/(creationId|useLocalDpi|pivotCacheDefinition|pivotTableDefinition(16)?)\b",
    r"/ext\[GoogleSheetsCustomData|/(workbookmetadata|customStorage|woinfos)\b",
    r"/customXml\[(allowEditUser|autofilters|mergeFile|pixelators|settings|sheetInterline|woProps)\]",
    r"/customXml\[comments\](?!.*/commentChains/)|/customXml\[(contentTypeSchema|FormTemplates|properties)\]",
)
_ANY_NO_LOSS = re.compile("|".join(_NO_LOSS))


def is_loss(path: str) -> bool:
    return not _ANY_NO_LOSS.search(path)


def feature_of(path: str) -> Feature | None:
    return next((feature for feature in FEATURES if re.search(feature.pattern, path)), None)

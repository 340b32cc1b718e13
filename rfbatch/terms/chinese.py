"""The usual Chinese words of RF engineers, put into the English words that the other tables know."""

import re
from functools import lru_cache
from typing import NamedTuple


class Term(NamedTuple):
    pattern: str  # in simplified characters
    english: str  # with {} for the number in each group of the pattern
    example: str


HAN = "\u3400-\u9fff"
_SIMPLIFIED = str.maketrans(
    "發線離頻誤許佔損纜鏈單個條兩雙總時併並會無與援賦額電壓應適攜帶頭標稱實測傳導輻準雜減陣數為輸調寬靈諧裝隨於週過號繼間內値",
    "发线离频误许占损缆链单个条两双总时并并会无与持赋额电压应适携带头标称实测传导辐准杂减阵数为输调宽灵谐装随于周过号继间内值",
)
_NUMERALS = {"一": "1", "单": "1", "二": "2", "两": "2", "双": "2", "三": "3", "四": "4", "六": "6", "八": "8"}
_NUMBER = f"([1-8{''.join(_NUMERALS)}])"
_PATH = "(?:链路?|通路|端口|路)"
# Streets, inputs and relays are counted with the same word as chains.
_OTHER_PATHS = r"(?! ?\d+ ?号|由|口|输入|接收|继电器|串口|电源|开关|[视音]频|(?i:usb|uart|rs|adc|gpio|can|pwm))"
_TOGETHER = "(?:同时(?![间隙钟])|并发|同步发射|一起(?:发射|工作)|共存)"
_BEAMFORMING = "波束(?:成[形型]|赋[形型]|形成)"
_CANNOT = "(?:不(?:能够?|会|可以?|支持|允许|得|存在)|无法|禁止|没有)"
_FEATURES = "(?i:mimo|cdd|txbf|en-?dc|dbdc|mlo|hpue|pc[12])"
# A denial is taken only where it bears on these, since one that bears on something else would hide them.
_DENIED = f"(?:(?:[与和跟][^,，;；。]{{1,16}}?)?{_TOGETHER}| ?(?:{_BEAMFORMING}|{_FEATURES}))"

# Where several rows fit at one place, the first decides.
TERMS = (
    # Transmitting together
    Term(f"(?:无|没有){_TOGETHER}.{{0,3}}限制|不(?:限制|禁止)(?={_TOGETHER})", "simultaneously", "无同时发射限制"),
    Term(f"不(?:总是|一定)(?={_DENIED})", "not always", "不一定同时发射"),
    Term(f"(?:{_CANNOT}|[不无非])(?={_DENIED})", "not", "不能同时发射"),
    Term("不支持(?=$|[,，;；。)）])", "not supported", "MIMO不支援"),
    Term("[双多三]频", "dual-band", "雙頻並發"),
    Term(_TOGETHER, "simultaneously", "同時發射"),
    Term("除非|除了|除外|[以之]外", "except", "热点模式除外"),
    Term("但是?", "but", "但是"),
    # Chains
    Term(f"{_NUMBER} ?发 ?{_NUMBER} ?收", "{}t{}r", "2发2收"),
    Term(f"(?:单|每[一个条]{{0,2}}){_PATH}(?!由)", "per chain", "单路功率"),
    Term("每[一个根支]{0,2}天线|单天线(?=.{0,4}功率)", "per antenna", "每根天線"),
    Term(
        rf"(?<![\d.第东南西北])([2-8两双三四八]) ?[个条]?(?:发射|射频)?(?:链路|通路|空间流|路){_OTHER_PATHS}",
        "{} chains",
        "共4路",
    ),
    Term("(?:发射)?(?:链路|通路|空间流|路)数量?", "chains", "鏈路數"),
    Term("([2-8两双三四八]) ?[个根支]?天线(?!.{0,4}(?:分集|切换))", "{} antennas", "两根天线"),
    Term("多[入进]多出|多输入多输出", "mimo", "多输入多输出"),
    Term(_BEAMFORMING, "beamforming", "波束賦形"),
    # Supply ratings
    Term("功耗|[耗用]电[量功率]*|消耗功率", "consumption", "整机功耗"),
    Term("电源|供电", "supply", "電源"),
    Term("适配器|变压器", "adapter", "适配器"),
    Term("电池", "battery", "電池"),
    Term("电压", "voltage", "电压"),
    Term("电流", "current", "电流"),
    Term("充电", "charging", "充电"),
    Term("待机", "standby", "待机"),
    Term("额定", "rated", "額定功率"),
    # Powers
    Term("[等有]效全向辐射功率", "eirp", "等效全向辐射功率"),
    Term("[等有]效辐射功率", "erp", "有效輻射功率"),
    Term("功率[谱譜]密度", "psd", "功率谱密度"),
    Term("功率等级", "power class", "功率等级"),
    Term("功率[设設][置定]", "power setting", "功率設定"),
    Term("功率放大器|功放|放大器", "amplifier", "功放增益"),
    Term("功率", "power", "功率"),
    Term("密度", "density", "功率密度"),
    Term("辐射", "radiated", "辐射功率"),
    Term("传导", "conducted", "傳導功率"),
    Term("发射|发送", "transmit", "发射功率"),
    Term("接收", "receive", "接收频率"),
    Term("灵敏度", "sensitivity", "靈敏度"),
    Term("杂散", "spurious", "杂散"),
    Term("输出", "output", "輸出功率"),
    Term("目标值?", "target", "目标功率"),
    Term("标称值?", "nominal", "標稱功率"),
    Term("典型值?", "typical", "典型值"),
    Term("实测值?|测量值?|量测值?", "measured", "實測功率"),
    Term("最[大高]值?|上限", "max", "最大功率"),
    Term("最[小低]值?", "min", "最小距离"),
    Term("峰值", "peak", "峰值增益"),
    Term("平均值?", "average", "平均功率"),
    Term("总|合计", "total", "總功率"),
    Term("限值|限制值?|[门門]限|[阈閾]值", "limit", "限值"),
    Term("容差|公差|误差|容许偏差|允差", "tolerance", "功率誤差"),
    Term("[不未](?:包?[含括]|[计計]入)", "excluding", "不含公差"),
    Term("包[含括]|含", "including", "含公差"),
    Term("额外|另加|增加", "additional", "额外3 dB"),
    Term("占空[比率]|工作周期", "duty cycle", "佔空比"),
    # Antennas and losses
    Term("增益", "gain", "增益"),
    Term("天线", "antenna", "天線"),
    Term("阵列", "array", "陣列增益"),
    Term("方向性|定向", "directional", "定向增益"),
    Term("回波损耗|回损", "return loss", "回波损耗"),
    Term("隔离度?", "isolation", "隔离度"),
    Term("(?:[线电]缆|[馈饋]线)损[耗失]|线损", "cable loss", "線損"),
    Term("损[耗失]|插损|衰减", "loss", "损耗"),
    Term("效率", "efficiency", "天线效率"),
    # Distances and frequencies
    Term("(?:通[信讯訊]|传输|覆[盖蓋])距离", "coverage", "通信距离"),
    Term("安全距离", "safe distance", "安全距离"),
    Term("距离", "distance", "距離"),
    Term("间距", "spacing", "天线间距"),
    Term("尺寸", "size", "尺寸"),
    Term("[长長]度|线[长長]", "length", "长度"),
    Term("人体|身体", "human body", "距离人体5毫米"),
    Term("用[户戶]|使用者", "user", "用户"),
    Term("头部", "head", "頭部"),
    Term("频率|频点", "frequency", "頻率"),
    Term("带宽|频宽", "bandwidth", "頻寬"),
    # Where the device is used
    Term(f"(?:{_CANNOT}|非)(?=手持|穿戴|[佩配]戴|便携|植入)", "not", "非手持"),
    Term("手持式?", "handheld", "手持式"),
    Term("可?穿戴式?|[佩配]戴|[贴貼随]身|(?:[贴貼][近着]|[紧緊][贴貼])(?=人体|身体|头部)", "worn", "可穿戴"),
    Term("头戴式?", "head worn", "頭戴式"),
    Term("眼[镜鏡]", "glasses", "智能眼镜"),
    Term("耳[机機]", "headset", "蓝牙耳机"),
    Term("手[表錶环環]", "smartwatch", "智能手表"),
    Term("背面", "rear side", "背面1.72"),
    Term("正面|[侧側]面", "side", "侧面0.8"),
    Term("便携式?|可携式|携带式", "portable", "便攜式"),
    Term("空调", "air conditioner", "便携式空调"),
    Term("植入式?", "implant", "植入式"),
    # Units, and the verb that leads to a figure
    Term("毫瓦", "mw", "100毫瓦"),
    Term(r"(?<=[\d (（])瓦特?", "w", "2瓦"),
    Term("[厘釐]米|公分", "cm", "20公分"),
    Term("毫米|公[厘釐]", "mm", "5毫米"),
    Term(r"(?<=[\d (（])(?:米|公尺)", "m", "3米"),
    Term(r"[为是](?= ?[-+±]?\d)", "is", "增益为3"),
)
# These ranges are slow to compile, so that is left until a text needs them.
_HAN_RUN = f"[{HAN}]+"
# A Chinese comma parts whole clauses, and has no space after it.
_CLAUSE_END = rf"[，；。]|(?<=[{HAN}])[,;]|[,;](?=[{HAN}])"
_ANY_TERM = "|".join(f"(?P<row{index}>{term.pattern})" for index, term in enumerate(TERMS))


@lru_cache(maxsize=8192)
def _translated(text: str) -> str:
    pieces, end = [], 0
    for match in re.finditer(_ANY_TERM, text.translate(_SIMPLIFIED)):
        _, *numbers = (_NUMERALS.get(group, group) for group in match.groups() if group is not None)
        term = TERMS[int(str(match.lastgroup).removeprefix("row"))]
        pieces += [text[end : match.start()], term.english.format(*numbers)]
        end = match.end()
    spaced = re.sub(_HAN_RUN, r" \g<0> ", " ".join([*pieces, text[end:]])).replace("、", ", ").replace("；", "; ")
    return " ".join(spaced.split()).replace(" ;", ";")


def in_english(text: str) -> str:
    """Return a text with its known Chinese words in lower-case English, and the others set apart by spaces."""
    if text.isascii() or not re.search(_HAN_RUN, text):
        return text
    return _translated(re.sub(_CLAUSE_END, "；", text))

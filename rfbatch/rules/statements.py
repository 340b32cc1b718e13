"""The statement for the user manual is put together from these sentences, in each language."""

from dataclasses import dataclass
from typing import NamedTuple


class Apart(NamedTuple):
    """These sentences keep one part of the body away from the antennas."""

    every_antenna: str
    one_antenna: str  # that needs a longer distance than the others
    in_contact: str


@dataclass(frozen=True)
class ManualStatement:
    opening: str
    # The environment, in the opening.
    uncontrolled: str
    controlled: str
    either: str  # where the uses differ
    # One of these for each use.
    person: Apart
    trunk: Apart  # where another use lets a limb come closer
    limbs: Apart
    implanted: str
    portable: str  # where the distance is only the default, which no user is told to keep
    # What narrows a use, or the whole.
    for_workers: str
    for_workers_controlled: str  # where the other uses are uncontrolled
    workers_only: str
    limbs_only: str
    some_radios_only: str
    no_other_transmitter: str
    only_own_radios: str
    # For a module whose highest gains were found.
    highest_gains: str
    each_antenna: str
    with_loss: str
    as_combined: str
    other_transmitters: str
    conjunction: str = "and"
    colon: str = ": "
    decimal_mark: str = "."
    language: str | None = None  # its tag, if it is not English


class OccupationalLabel(NamedTuple):
    text: str
    mobile_clause: str
    portable_clause: str


# By regulator. The FCC's clauses do not cover a fixed device.
OCCUPATIONAL_LABELS = {
    "FCC": OccupationalLabel(
        "This device is for occupational use only. Read the RF exposure information in the user manual. Compliance "
        "with the FCC’s RF exposure limits requires both occupational use and that you follow this information.",
        "47 CFR 2.1091(d)(3)(ii)",
        "47 CFR 2.1093(d)(5)",
    )
}


def _apart_in_english(whom: str, touched: str) -> Apart:
    return Apart(
        f"Keep at least {{distance}} cm between the antenna and {whom}.",
        f"As an exception, the antenna of {{radios}} must be located at least {{distance}} cm from {whom}.",
        f"No separation distance is required: the device may be used in contact with {touched}.",
    )


def in_english(limits: str) -> ManualStatement:
    limbs = "the hands, wrists, feet or ankles"
    co_location = "must not be co-located or operated in conjunction with any other antenna or transmitter."
    for_workers = "only to trained workers who are aware of their exposure and can control it."
    return ManualStatement(
        opening=f"This device meets {limits} {{environment}} when it is used as follows.",
        uncontrolled="in an uncontrolled environment (general population)",
        controlled="in a controlled environment (occupational exposure)",
        either="in an uncontrolled environment (general population), unless stated otherwise,",
        person=_apart_in_english("any person", "the body"),
        trunk=_apart_in_english("the head or trunk", "the body"),
        limbs=_apart_in_english(limbs, limbs),
        implanted="The device is for use as an implant, to which no separation distance applies.",
        portable="The device was evaluated for portable use, at a separation distance of {distance} cm.",
        for_workers=f"This applies {for_workers}",
        for_workers_controlled=f"This applies in a controlled environment, and {for_workers}",
        workers_only="The device is not for use by or near the general public.",
        limbs_only="Do not use it at the head or trunk, for which it has not been evaluated.",
        some_radios_only="In this use, {radios} must not transmit.",
        no_other_transmitter=f"The device {co_location}",
        only_own_radios=f"Apart from its own radios, operated as they were evaluated, the device {co_location}",
        highest_gains="The antenna gain in the host product must not exceed these values",
        each_antenna="for each antenna",
        with_loss="with a cable loss of at least {loss} dB",
        as_combined="The radios may transmit simultaneously only in a combination that was evaluated.",
        other_transmitters="A host product with any other co-located transmitter needs its own evaluation.",
    )


def _apart_in_french(whom: str, from_whom: str, touched: str) -> Apart:
    return Apart(
        f"Maintenez une distance d’au moins {{distance}} cm entre l’antenne et {whom}.",
        f"Par exception, l’antenne de {{radios}} doit être située à au moins {{distance}} cm {from_whom}.",
        f"Aucune distance de séparation n’est requise\u00a0: l’appareil peut être utilisé au contact {touched}.",
    )


def in_french(limits: str) -> ManualStatement:
    of_limbs = "des mains, des poignets, des pieds ou des chevilles"
    co_location = "ne doit être ni installé au même endroit ni utilisé avec une autre antenne ou un autre émetteur."
    for_workers = "pour les travailleurs formés qui connaissent leur exposition et peuvent la maîtriser."
    return ManualStatement(
        opening=f"Cet appareil respecte {limits} {{environment}} lorsqu’il est utilisé comme suit.",
        uncontrolled="dans un environnement non contrôlé (population générale)",
        controlled="dans un environnement contrôlé (exposition professionnelle)",
        either="dans un environnement non contrôlé (population générale), sauf indication contraire,",
        person=_apart_in_french("toute personne", "de toute personne", "du corps"),
        trunk=_apart_in_french("la tête ou le tronc", "de la tête ou du tronc", "du corps"),
        limbs=_apart_in_french("les mains, les poignets, les pieds ou les chevilles", of_limbs, of_limbs),
        implanted="L’appareil est destiné à être implanté\u00a0; aucune distance de séparation ne s’applique.",
        portable="L’appareil a été évalué pour un usage portatif, à une distance de séparation de {distance} cm.",
        for_workers=f"Cela ne vaut que {for_workers}",
        for_workers_controlled=f"Cela ne vaut que dans un environnement contrôlé, et {for_workers}",
        workers_only="L’appareil ne doit pas être utilisé par le grand public ni à proximité de celui-ci.",
        limbs_only="Ne l’utilisez pas près de la tête ou du tronc, car il n’a pas été évalué pour cet usage.",
        some_radios_only="Pour cet usage, toute émission de {radios} est interdite.",
        no_other_transmitter=f"L’appareil {co_location}",
        only_own_radios=f"Hormis ses propres émetteurs, utilisés tels qu’ils ont été évalués, l’appareil {co_location}",
        highest_gains="Le gain d’antenne du produit hôte ne doit pas dépasser les valeurs suivantes",
        each_antenna="par antenne",
        with_loss="avec une perte de câble d’au moins {loss} dB",
        as_combined="Les émetteurs ne peuvent fonctionner simultanément que dans une combinaison qui a été évaluée.",
        other_transmitters="Un produit hôte doté de tout autre émetteur installé au même endroit doit faire l’objet "
        "de sa propre évaluation.",
        conjunction="et",
        colon="\u00a0: ",
        decimal_mark=",",
        language="fr-CA",
    )

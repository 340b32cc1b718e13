"""The statement for the user manual is put together from these sentences, in each language."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ManualStatement:
    opening: str
    # One of these for each use.
    from_person: str
    from_trunk: str  # where another use lets a limb come closer
    from_limbs: str
    on_body: str
    on_limbs: str
    implanted: str
    # What narrows a use, or the whole.
    for_workers: str
    workers_only: str
    limbs_only: str
    # For a module whose highest gains were found.
    highest_gains: str
    each_antenna: str
    with_loss: str
    other_transmitters: str
    colon: str = ": "
    decimal_mark: str = "."
    language: str | None = None  # its tag, if it is not English


def in_english(limits: str) -> ManualStatement:
    return ManualStatement(
        opening=f"This device meets {limits} when it is used as follows.",
        from_person="Keep at least {distance} cm between the antenna and any person.",
        from_trunk="Keep at least {distance} cm between the antenna and the head or trunk.",
        from_limbs="Keep at least {distance} cm between the antenna and the hands, wrists, feet or ankles.",
        on_body="The device may be used in contact with the body.",
        on_limbs="The device may be used in contact with the hands, wrists, feet or ankles.",
        implanted="The device is for use as an implant, to which no separation distance applies.",
        for_workers="This applies only to trained workers who are aware of their exposure and can control it.",
        workers_only="The device is not for use by or near the general public.",
        limbs_only="Do not use it at the head or trunk, for which it has not been evaluated.",
        highest_gains="The antenna gain in the host product must not exceed these values",
        each_antenna="for each antenna",
        with_loss="with a cable loss of at least {loss} dB",
        other_transmitters="A host product with any other transmitter needs its own evaluation.",
    )


def in_french(limits: str) -> ManualStatement:
    return ManualStatement(
        opening=f"Cet appareil respecte {limits} lorsqu’il est utilisé comme suit.",
        from_person="Maintenez une distance d’au moins {distance} cm entre l’antenne et toute personne.",
        from_trunk="Maintenez une distance d’au moins {distance} cm entre l’antenne et la tête ou le tronc.",
        from_limbs="Maintenez une distance d’au moins {distance} cm entre l’antenne et les mains, les poignets, "
        "les pieds ou les chevilles.",
        on_body="L’appareil peut être utilisé au contact du corps.",
        on_limbs="L’appareil peut être utilisé au contact des mains, des poignets, des pieds ou des chevilles.",
        implanted="L’appareil est destiné à être implanté\u00a0; aucune distance de séparation ne s’applique.",
        for_workers="Cela ne vaut que pour les travailleurs formés qui connaissent leur exposition et peuvent "
        "la maîtriser.",
        workers_only="L’appareil ne doit pas être utilisé par le grand public ni à proximité de celui-ci.",
        limbs_only="Ne l’utilisez pas près de la tête ou du tronc, car il n’a pas été évalué pour cet usage.",
        highest_gains="Le gain d’antenne du produit hôte ne doit pas dépasser les valeurs suivantes",
        each_antenna="par antenne",
        with_loss="avec une perte de câble d’au moins {loss} dB",
        other_transmitters="Un produit hôte doté de tout autre émetteur doit faire l’objet de sa propre évaluation.",
        colon="\u00a0: ",
        decimal_mark=",",
        language="fr-CA",
    )

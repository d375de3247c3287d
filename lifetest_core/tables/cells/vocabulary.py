"""What a header suggests, where `headers.meaning` does not know it outright.

A hint is weaker than a meaning: it gives a column a role only if no other column has that role. Words are written in
lower case and without accents.
"""

from __future__ import annotations

import re
import unicodedata
from enum import StrEnum

from lifetest_core.data.factors import names_failure_mode
from lifetest_core.tables.cells.headers import UNITS, meaning, plain


class Topic(StrEnum):
    """What a column with no role is about."""

    MODE = "mode"
    STRESS = "stress"
    GROUP = "group"
    IDENTIFIER = "identifier"
    REMARK = "remark"
    CONSEQUENCE = "consequence"
    """What a failure cost, in money or in downtime."""


def folded(text: str) -> str:
    """Return text without the accents on Latin letters."""
    parts = unicodedata.normalize("NFKD", text)
    return unicodedata.normalize("NFC", re.sub(r"(?<=[a-z])[\u0300-\u036f]+", "", parts))


def _any_of(words: str) -> re.Pattern[str]:
    """Return a pattern that finds any of some words. Chinese and Japanese put no spaces around theirs."""
    spaced, joined = ([word for word in words.split("|") if word.isascii() == is_latin] for is_latin in (True, False))
    return re.compile("|".join([rf"\b(?:{'|'.join(spaced)})\b", *joined]))


_THINGS = "units?|items?|parts?|pieces?|pcs|events?|samples?|specimens?|devices?|cases?|obs|observations?|tubes"
_WHOLE_HEADERS = {
    "count": rf"frequenc(ies|y count)|case weights?|multiplicity|"
    rf"(n|no|num|number|count|qty|quantity) (of )?({_THINGS})|"
    rf"({_THINGS}) (count|qty|quantity)|pcs|pieces|how many|cnt|anzahl|menge|stuck(zahl)?|haufigkeit|nombre d unites|"
    "quantite|effectifs?|cantidad|frecuencia|recuento|quantidade|qtd|frequencia|quantita|frequenza|conteggio|"
    "数量|个数|個数|台数|件数|频数|度数|количество",
    "code": r"(\w+ )?censor(ing|ed)? (indicator|type|code|flag|status)|zustand|befund|ergebnis|ereignis|etat|statut|"
    "resultat|evenement|censure|estado|estatus|resultado|evento|censura|situacao|stato|esito|"
    "状态|狀態|状態|结果|結果|ステータス|статус|состояние",
    "failed": "ausfall|ausfalle|ausgefallen|defekt|defaillances?|defaillants?|pannes?|fall[oa]s?|falhas?|falhou|"
    "guast[oi]|故障|失效|故障数|失效数|отказ|отказы",
    "censored": "zensiert|suspendus?|censures|censurados?|suspendidos?|suspensos?|censurat[oi]|"
    "sospes[oi]|删失|打ち?切り",
    "removed": "entnommen|ausgebaut|retires|retraits?|retirados?|removidos?|rimossi|移除数|除去数",
    "inspected": "gepruft|inspectes|inspeccionados|inspecionados|ispezionati",
    "cycle": "zyklus|ciclo",
    "last seen": r"((time|age|hours|days) (of|at) )?(last|previous|prior) (inspection|inspected|check|checked|readout|"
    r"seen|good|ok)( (ok|good|working|alive|time|age|at))?|letzte (inspektion|prufung)|derniere inspection",
    "entry": r"(left )?truncat(ion|ed) (age|at)|(age|hours|time|mileage) at (entry|start)|(starting|initial) age|"
    "eintrittsalter|anfangsalter",
    "start": "von|beginn|debut|desde|inicio|inizio|開始|开始",
    "end": "bis|ende|fin|hasta|fim|fine|終了|结束",
    "start_date": "startdatum|einbaudatum|inbetriebnahme|date de debut|fecha de inicio|data de inicio|"
    "data (di )?inizio|開始日|开始日期",
    "end_date": "enddatum|ausfalldatum|date de fin|fecha de fin|data de fim|data (di )?fine|終了日|结束日期",
    "shipped": r"((units|qty|quantity|number|no) )?(shipped|sold|produced|delivered)|shipments?|sales|"
    "ship(ped)? (qty|quantity)|(qty|quantity) in service|"
    "ausgeliefert|geliefert|expedies|enviados|spediti|出荷数?|出货量?",
}
_LOWER = _any_of("lower|untere?|untergrenze|inferieure?|inferiore?|下限")
_UPPER = _any_of("upper|obere?|obergrenze|superieure?|superiore?|上限")
_TIME = _any_of(
    "time|age|life|lifetime|survival|revolutions|revs|operations|actuations|starts|landings|printed|odometer|kcycles|"
    r"\w*zeit|\w*dauer|\w*stunden|tage|zyklen|lastwechsel|schaltspiele|laufleistung|temps|duree|heures|jours|tiempo|"
    "duracion|horas|dias|ciclos|vida|tempo|duracao|durata|ore|giorni|cicli|时间|時間|寿命|壽命|小时|サイクル|"
    "время|наработка|часы"
)
_SAYS_FAILED = re.compile(r"fail|censor|surviv|suspen|broke|remov|withdr|ausf[ae]l|defaill|falh|guast|故障|失效")

_STRESS = _any_of(
    r"temp|temperatur[ea]?|deg(rees?)? ?[cfk]?|celsius|fahrenheit|kelvin|(kilo|milli)?volts?|voltage|kv|vdc|vac|stress|"
    "strain|load|pressure|humidity|rh|current|amps?|torque|force|newtons|speed|rpm|vibration|grms|amplitude|power|watts|"
    "stroke|dose|level|concentration|thickness|psi|mpa|spannung|last|druck|feuchte|strom|tension|charge|pression|"
    "humidite|voltaje|carga|presion|humedad|tensao|pressao|umidade|tensione|carico|pressione|umidita|"
    "温度|溫度|电压|電圧|湿度|荷重|载荷|应力|температура"
)
_SETTING = _any_of("t ?[1-9]|phase|profile|dwell|duty|period|(on|off) time|time (on|off)|(dis|pre)?charge time")
_PHYSICAL_UNIT = re.compile(
    r"°|℃|℉|%|[(\[]\s*(deg ?)?([cfkvawng]|[kmµμ][vawn]|k?hz|[kmg]?pa|m?bar|[km]?psi|ksi|rpm|[mcµμ]m|mils?|in|[km]g|"
    r"lbf?|pounds|n[ ·-]?m|ft[ -]?lbs?|db|cc|m?l|ohms?|ω)(/\w+[²2]?)?\s*[)\]]",
    re.IGNORECASE,
)
_GROUP = _any_of(
    "group|lot|batch|plant|supplier|vendor|manufacturer|maker|brand|factory|type|model|site|location|region|design|"
    "subset|cohort|version|revision|rev|population|condition|treatment|variant|material|coating|process|method|operator|tester|shift|"
    "line|chamber|oven|rig|bench|spool|cavity|position|side|base|source|customer|product|family|grade|size|colou?r|"
    "lieferant|hersteller|gruppe|los|typ|variante|werk|fournisseur|groupe|proveedor|grupo|lote|tipo|fornecedor|"
    "fornitore|gruppo|lotto|供应商|批次|组别|メーカー|ロット|поставщик|партия"
)
_IDENTIFIER = re.compile(
    r"\b(id|serial|sn|s n|seriennummer|index|row)\b|\w (number|no|nr|num)$|^(nr|no|unnamed 0)$|编号|番号|序号|"
    r"^(unit|item|specimen|sample|asset|part|device|machine|system|engine|vehicle|tag|name|prufling|probe)$"
)
_REMARK = _any_of("notes?|comments?|remarks?|description|bemerkung(en)?|kommentar|remarques?|observaciones|备注|備考")
_DOWNTIME = _any_of(
    r"down ?times?|outages?|stoppages?|m?ttr|time to (repair|restore)|(hours|hrs|minutes|mins?|days|time) (down|lost)|"
    r"(repair|lost|down|stop|labou?r|man) (duration|hours|hrs|minutes|mins?)|(repair|lost) time|"
    r"stillstand\w*|ausfalldauer|reparatur(zeit|dauer)|temps d arret|tiempo de (parada|reparacion)|停机时间|停止時間"
)
_COST = _any_of(r"costs?|price|expenses?|usd|eur|gbp|\w*kosten|preis|cout|prix|coste|costo|custo|费用|費用|стоимость")
_MACHINE = re.compile(
    r"(\w+ )?(unit|machine|system|asset|equipment|serial|sn|s n|tag|engine|vehicle|truck|bus|car|aircraft|ship|"
    r"locomotive|pump|compressor|crane|turbine|generator|press|robot|conveyor|boiler|server|computer|station|"
    r"maschine|anlage|pumpe|fahrzeug|pompe|maquina|bomba|equipo)( (id|number|no|nr|name|tag))?"
)


def _words(header: str) -> str:
    """Return a header's words, without what stands in brackets."""
    return folded(plain(re.sub(r"[(（].*?[)）]|\[.*?\]", " ", header[:200])))


def hint(header: str) -> str | None:
    """Return the role that a header suggests, or a word that the other columns must settle.

    >>> hint("Anzahl"), hint("Thousands of Cycles"), hint("Time of Last Inspection"), hint("Supplier")
    ('count', 'time', 'last seen', None)
    """
    words = _words(header)
    without_unit = " ".join(word for word in words.split() if word not in UNITS)
    for role, pattern in _WHOLE_HEADERS.items():
        if re.fullmatch(pattern, words) or re.fullmatch(pattern, without_unit):
            return role
    for role, end in (("lower", _LOWER), ("upper", _UPPER)):
        if end.search(words):
            return role
    has_unit = any(word in UNITS and len(word) > 1 for word in plain(header).split()) or "(h)" in header.lower()
    return "time" if (has_unit or _TIME.search(words)) and not _SETTING.search(words) else None


def says_failed(header: str) -> bool:
    """Return whether a header speaks of failing or surviving."""
    return bool(_SAYS_FAILED.search(_words(header)))


def names_downtime(header: str) -> bool:
    """Return whether a header speaks of how long a stop or a repair took."""
    return bool(_DOWNTIME.search(_words(header)))


def names_machine(header: str) -> bool:
    """Return whether a header names a single thing that could be repaired, such as "Pump" or "Asset ID"."""
    return bool(_MACHINE.fullmatch(_words(header)))


def topic(header: str) -> Topic | None:
    """Return what a header says that its column is about.

    >>> [str(topic(header)) for header in ("DegreesC", "Vendor Number", "Unit Number", "Failure Mode")]
    ['stress', 'group', 'identifier', 'mode']
    """
    words = _words(header)
    if names_failure_mode(header) or words in ("mode", "modes"):
        return Topic.MODE
    if _REMARK.search(words):
        return Topic.REMARK
    is_cost = _COST.search(words) and not re.search(r"\b(low|high|cent(er|re)|class|group)\b", words)
    if is_cost or names_downtime(header) or re.search("[$€£¥]", header):
        return Topic.CONSEQUENCE
    if says_failed(header) or re.match(r"(number|no|n) of\b", words):
        return None
    if _SETTING.search(words) or _PHYSICAL_UNIT.search(header[:200]):
        return Topic.STRESS
    if hint(header) or (re.search(r"\b(sample|batch|lot|group) size\b|^last \w", words)):
        return None
    if _STRESS.search(words):
        return Topic.STRESS
    if _GROUP.search(words) or meaning(header) == "group":
        return Topic.GROUP
    return Topic.IDENTIFIER if _IDENTIFIER.search(words) else None


def named_part(header: str) -> tuple[str, str] | None:
    """Return "failed" or "removed" and the condition's name, for a header such as "Failed hot"."""
    words = re.findall(r"[^\W_]+", header[:200])
    for i, word in enumerate(words):
        kind = meaning(word) or hint(word)
        rest = [x for x in words[:i] + words[i + 1 :] if x.lower() not in ("in", "at", "while", "when", "after", "no")]
        if kind in ("failed", "removed", "censored") and rest:
            return "failed" if kind == "failed" else "removed", " ".join(rest)
    return None

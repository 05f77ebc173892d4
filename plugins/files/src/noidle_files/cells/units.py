"""Units, as headers and cells spell them."""

import re
import unicodedata

MILLISECONDS = {"ms": 1, "s": 1000, "min": 60_000, "h": 3_600_000, "d": 86_400_000}
TIME_UNITS = {
    spelling: unit
    for unit, spellings in {
        "ms": "ms msec milliseconds",
        "s": "s sec secs second seconds seg segundos sek sekunden secondes secondi сек 秒",
        "min": "m min mins minute minutes minuto minutos minuten minuti minuty mn мин 分 分钟 分鐘",
        "h": "h hr hrs hour hours hora horas std stunde stunden heure heures ore godz uur ч час "
        "小时 小時 時間",
        "d": "d day days dia dias días tag tage tagen jours giorni dni dagen дн 天 日",
    }.items()
    for spelling in spellings.split()
}  # fmt: skip
NO_TIME = "no time"
# Cells such as 4:30 under it are not hours and minutes.
MINUTES_AND_SECONDS = "mm:ss"
_CLOCKS = re.compile(r"\[?h{1,2}\]?:mm?(:ss)?|h:min")
_OTHER_UNITS = frozenset(
    """mm cm dm km µm um in inch ft m2 m3 sqm cm2 mm2 mg g kg t to lb lbs ton tons l ml litres °c °f
    ºc ° degc bar psi kpa mpa kw kwh rpm % € $ £ ¥ eur usd gbp pc pcs ea pieces units uds stk stück
    parts items szt шт кг мм 件 个""".split()  # noqa: SIM905
)
_ONE_PIECE = ("piece", "unit", "item", "part", "each", "st", "pz", "pza", "pieza", "ud", "pièce")
_PER = re.compile(r"(?<![^\W\d])(?:per|por|pro|par) ([^\W\d]+)")
_OVER = re.compile(r"(?<!per )(?<![^\W_])([^\W\d_]{2,}) ?[/_] ?(?=([^\W\d_]+))")
_SHORT_OVER = re.compile(r"\w[ _](?:[tlm]|m[23²³])/([a-z]+)")  # as in "Saw t/h"
_BRACKETED = re.compile(r"(?<=.)[(\[]\s*([^()\[\]]+?)\s*[)\]]\W*$")
_LAST_WORD = re.compile(r"(?:(?<=\S)[\s_,/-]+|(?<=[a-z])(?=[A-Z°%]))([^\s_,/-]+?)\.?$")


def unit_called(text: str) -> str | None:
    """A unit of time, NO_TIME, MINUTES_AND_SECONDS, or None if the text is no unit."""
    text = unicodedata.normalize("NFKC", text).strip("()[]. ").casefold()
    text = re.sub(r"^(in|en|em|w) (?=.)", "", text)
    if text in ("mm:ss", "m:ss", "min:s", "min:sec"):
        return MINUTES_AND_SECONDS
    if _CLOCKS.fullmatch(text):
        return "h"
    # "min/piece" is a time, and "pieces/h" is not.
    above, *below = re.split(r" ?/ ?| per ", text, maxsplit=1)
    if below and below[0] in TIME_UNITS and below[0] != "m":
        return NO_TIME
    return NO_TIME if above in _OTHER_UNITS else TIME_UNITS.get(above)


def is_for_one_piece(text: str) -> bool:
    """Whether a heading or a unit is like "Kiln (min/pc)" or "s per piece"."""
    match = re.search(r"([^\W\d]+)\.?(?: ?/ ?|[ _]per[ _])([^\W\d]+)", text[:200].casefold())
    return bool(match and match[1] in TIME_UNITS and match[2] not in TIME_UNITS)


def several_pieces_in(heading: str) -> str | None:
    """What a time is for, where that is not one piece: "100" of "min per 100", or "batch"."""
    match = re.search(r"([^\W\d]+)\.?(?: ?/ ?|[ _]per[ _])([^()\[\]]+)", heading[:200].casefold())
    if not match or match[1] not in TIME_UNITS:
        return None
    per = match[2].strip(". ")
    return None if per in _OTHER_UNITS or per in _ONE_PIECE or per in TIME_UNITS else per


def rate_in(label: str) -> str | None:
    """The unit of time of "pieces per hour" or "Saw pcs/h". "Kiln / h" is a time in hours."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label[:200]).casefold()
    units = _PER.findall(re.sub("[_-]", " ", text))
    units += [unit for above, unit in _OVER.findall(text) if above in _OTHER_UNITS - {"in", "to"}]
    units += _SHORT_OVER.findall(label[:200])
    if "hourly" in text:
        return "h"
    return next((TIME_UNITS[unit] for unit in units if unit in TIME_UNITS and unit != "m"), None)


def unit_in(heading: str) -> str | None:
    """That of "Kiln (h)" or "Kiln hours". In "Kiln (D)" and "Kiln H" the letter is a name."""
    heading = unicodedata.normalize("NFKC", heading[:200])
    bracketed = _BRACKETED.search(heading)
    within = bracketed[1] if bracketed else ""
    if not re.fullmatch("[A-GI-Z]", within) and (unit := unit_called(within)):
        return unit
    if rate_in(heading):
        return NO_TIME
    if bracketed or not (match := _LAST_WORD.search(heading)):
        return None
    word = match[1]
    marked = word.islower() and heading[: match.start(1)].rstrip()[-1] in "_/,"
    if word.lower() in ("in", "to", "day", "tag", "ton", "bar", "m2", "m3", "pc", "second", "std"):
        return NO_TIME if word in ("m2", "m3") else None
    short = word.isascii() and word.isalpha() and len(word) <= (1 if word.islower() else 2)
    return None if short and not marked else unit_called(word)

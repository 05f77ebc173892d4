"""What the labels of a table mean, in the languages that such tables are commonly kept in."""

import functools
import re
import unicodedata
from collections.abc import Sequence
from typing import Literal

Meaning = Literal["job", "id", "machine", "time", "step", "total", "statistic", "other"]

_VOCABULARY: dict[Meaning, str] = {
    "job": """j job jobs order orders task tasks part parts product products item items lot batch
        article piece trabajo trabajos tarea tareas pedido pedidos orden producto productos pieza
        piezas lote articulo auftrag auftrage aufgabe produkt teil artikel tache taches travail
        commande produit lavoro lavori ordine commessa prodotto trabalho tarefa ordem produto
        zadanie zadania zlecenie opdracht pekerjaan работа задание заказ 工件 作业 订单 ジョブ""",
    "id": """id ids no nr n num number index idx name code ref sku wo unnamed numero nummer
        nombre nom nome codigo referencia lp номер""",
    "machine": """m mc mach machine machines stage stages station stations workstation resource
        workcenter workcentre maq maquina maquinas etapa etapas estacion puesto recurso maschine
        maschinen stufe anlage arbeitsplatz poste etape macchina macchine fase maszyna maszyny mesin
        makine станок машина 机器 機械""",
    "time": """time times duration durations minutes minute min mins hours hour h hrs seconds sec
        secs s p pt processing proc tiempo tiempos duracion minutos horas segundos zeit dauer
        minuten stunden bearbeitungszeit temps duree heures tempo durata duracao minuti ore czas
        tijd время""",
    "step": "step operation operations op seq sequence paso operacion schritt vorgang",
    "total": """total totals totales totale totali totaal totaux totais subtotal sum sums suma summe
        somme somma soma gesamt insgesamt razem toplam итого всего \N{GREEK SMALL LETTER SIGMA}
        合计 总计 合計""",
    "statistic": "average avg mean median promedio media mittelwert moyenne min max",
    "other": """due deadline release weight priority quantity qty price cost date customer entrega
        fecha peso prioridad cantidad precio coste cliente termin liefertermin gewicht prioritat
        menge datum echeance poids priorite quantite""",
}
_WORDS = {meaning: frozenset(words.split()) for meaning, words in _VOCABULARY.items()}


@functools.lru_cache(maxsize=2**14)
def words(label: str) -> tuple[str, ...]:
    """The label's words, in lower case and without accents, digits or a unit in brackets."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"(?<=.)[(\[].*", "", label[:200]))
    bare = "".join(c for c in unicodedata.normalize("NFD", spaced) if not "\u0300" <= c <= "\u036f")
    return tuple(re.findall(r"[^\W\d_]+", unicodedata.normalize("NFKC", bare).casefold()))


def mentions(label: str, *meanings: Meaning) -> bool:
    return any(word in _WORDS[meaning] for word in words(label) for meaning in meanings)


def only(label: str, *meanings: Meaning) -> bool:
    """Whether the label has words, and each has one of these meanings."""
    found = words(label)
    return bool(found) and all(any(word in _WORDS[m] for m in meanings) for word in found)


def axis_of(label: str) -> Literal["job", "machine"] | None:
    """What a corner cell says that the rows are. In "Job / Machine" the first word counts."""
    for word in words(label):
        if word in _WORDS["job"] or word == "n":
            return "job"
        if word in _WORDS["machine"]:
            return "machine"
    return None


def names_an_axis(label: str) -> bool:
    """Whether a header is like "Job", "Order no." or "#", and not like "Job 3" or "Part washer"."""
    if label in ("#", "№") or words(label) == ("unnamed",):
        return True
    if re.search(r"\d", label) or words(label) in (("m",), ("j",)):
        return False
    meaningful = " ".join(word for word in words(label) if word not in ("de", "del", "of", "work"))
    return only(meaningful, "job", "id", "machine")


def is_total(label: str) -> bool:
    """ "Total" or "Total time", but not "Total Quality Inc."."""
    rest = " ".join(word for word in words(label) if word not in ("grand", "per", "por", "de"))
    return mentions(label, "total") and only(rest, "total", "time", "job", "machine")


def is_other_data(label: str) -> bool:
    """Like "Due date" or "Order quantity", but not "Weight check"."""
    rest = " ".join(word for word in words(label) if word not in ("de", "of", "unit", "delivery"))
    return mentions(label, "other") and not stem(label) and only(rest, "other", "time", "job", "id")


def stem(label: str) -> tuple[str, ...] | None:
    """The words of a numbered label such as M2 or "Job 7"; None for any other."""
    return words(label) if words(label) and re.search(r"\d", label) else None


def all_numbered(labels: Sequence[str], meaning: Meaning) -> bool:
    """Whether the labels are like M1, M2 or "Machine A", "Machine B"."""
    return bool(labels) and all(
        words(label)
        and words(label)[0] in _WORDS[meaning]
        and (stem(label) is not None or len(words(label)) > 1)
        for label in labels
    )

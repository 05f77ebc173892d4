"""What the labels of a table mean, in the languages that such tables are commonly kept in."""

import functools
import re
import unicodedata
from collections.abc import Container, Sequence
from typing import Literal

from noidle_files.cells.units import TIME_UNITS

Meaning = Literal[
    "job", "id", "machine", "station", "time", "step", "total", "statistic",
    "due", "setup", "quantity", "measure", "other", "packaging", "filler", "wait",
    "stage", "several", "until",
]  # fmt: skip

_VOCABULARY: dict[Meaning, str] = {
    "job": """j job jobs order orders task tasks part parts product products item items lot batch
        article piece trabajo trabajos tarea tareas pedido pedidos orden producto productos pieza
        piezas lote articulo auftrag auftrage aufgabe produkt teil artikel tache taches travail
        commande produit lavoro lavori ordine commessa prodotto trabalho tarefa ordem produto
        zadanie zadania zlecenie opdracht pekerjaan работа задание заказ 工件 作业 订单 工单 訂單
        工單 产品 ジョブ 注文 製品""",
    "id": """id ids no nr n num number index idx name code ref sku wo unnamed numero nummer
        nombre nom nome codigo referencia lp номер 编号 編號 序号 代码 名称 品名 单号 番号""",
    "machine": """m mc mach machine machines stage stages station stations workstation resource
        workcenter workcentre cell center centre maq maquina maquinas etapa etapas estacion puesto
        recurso maschine maschinen stufe anlage arbeitsplatz poste etape macchina macchine fase
        maszyna maszyny mesin makine станок машина 机器 機械 设备""",
    # Parallel machines are "several" at a "stage".
    "stage": "stage stages etapa etapas stufe stufen etape etapes fase fasi",
    "several": """machines stations workstations resources processors servers maquinas maschinen
        macchine maszyny maszyn parallel parallele paralelas paralelo count""",
    # Evidence for a machine. Names that are in no list are machines too.
    "station": """kiln oven furnace dryer drying press pressing saw sawing cut cutting drill
        drilling mill milling lathe turning grind grinding weld welding paint painting glaze glazing
        polish polishing sanding assembly pack packing packaging finish finishing wash washing mixer
        mixing firing baking cooling coating printing inspection test testing sorting cnc horno
        secadero prensa corte torno fresa pulidora esmaltado pintura montaje embalaje ofen trockner
        presse sage montage verpackung four sechoir emballage forno pressa piec prasa печь пресс""",
    "time": """time times duration durations minutes minute min mins hours hour h hrs seconds sec
        secs s p pt processing proc tiempo tiempos duracion minutos horas segundos zeit dauer
        minuten stunden bearbeitungszeit temps duree heures tempo durata duracao minuti ore czas
        tijd время 时间 時間 工时""",
    "step": "step operation operations op seq sequence paso operacion schritt vorgang 工序",
    "total": """total totals totales totale totali totaal totaux totais subtotal sum sums suma summe
        somme somma soma gesamt insgesamt razem toplam итого всего \N{GREEK SMALL LETTER SIGMA}
        合计 总计 合計""",
    "statistic": "average avg mean median promedio media mittelwert moyenne min max",
    "due": """due duedate duedates deadline deadlines dd dj entrega vencimiento plazo termin
        liefertermin lieferdatum fallig falligkeit echeance scadenza consegna prazo vencimento
        leverdatum срок 交货日 交货期 交货日期 交期 交貨日 截止日期 納期""",
    # These three mark other data wherever they stand in a label.
    "setup": """setup setups changeover changeovers teardown preparacion cambio rustzeit rustzeiten
        rusten umrustzeit reglage attrezzaggio przezbrojenie omsteltijd переналадка наладка 换型
        换模 准备时间 段取り""",
    "quantity": """qty quantity quantities pcs cantidad menge anzahl stuckzahl losgrosse quantite
        quantita quantidade qtd ilosc aantal jumlah miktar adet количество 数量 數量 批量 件数
        個数""",
    "measure": """temp temperature thickness cost costs price capacity priority precio coste costo
        prioridad temperatura espesor grosor capacidad preis kosten prioritat temperatur dicke
        kapazitat prix cout priorite epaisseur prezzo priorita spessore preco prioridade espessura
        cena priorytet grubosc prijs prioriteit цена приоритет температура толщина 温度 厚度 价格
        单价 成本 优先级 優先度""",
    # These do so only if nothing else stands beside them: "Weight", but not "Weight check".
    "other": """release ready arrival weight weights date dates customer client size count amount
        length width height depth diameter volume area mass value revenue profit margin penalty
        stock demand yield scrap speed rate workers operators staff lead slack tardiness lateness
        wait waiting start end completion position rank week month year day shift line family type
        category colour color fecha peso cliente tamano largo ancho alto semana gewicht datum kunde
        grosse lange breite hohe woche kw poids taille longueur largeur semaine data lunghezza
        larghezza tamanho waga rozmiar вес дата клиент размер 重量 权重 日期 客户 长度 宽度 尺寸""",
    # As "other", but they could also name a job.
    "packaging": """pallet pallets boxes cartons crates bags rolls packs pieces units palets pales
        cajas unidades uds paletten kartons stuck stk palettes colis pezzi bancali pecas paletes
        caixas palety sztuk szt stuks штук паллеты 托盘 箱数""",
    "wait": "cooling cooldown cool wait waiting curing resting enfriado espera abkuhlen wartezeit",
    "filler": """de del di du la of per por in en unit delivery ship shipping livraison requested
        promised planned net gross""",
    "until": "until till to by within after from now today left remaining bis hasta dans",
}
_WORDS = {meaning: frozenset(words.split()) for meaning, words in _VOCABULARY.items()}
# The last word of a caption about set-ups, as opposed to that of a header with such a column.
_CAPTION_ENDS = _WORDS["setup"] | {"time", "times", "matrix", "matrices"}
# Chinese and Japanese have no spaces, so their words are found within a label.
_UNSPACED_WORDS = [word for known in _WORDS.values() for word in known if word >= "\u3040"]
_UNSPACED = re.compile("|".join(sorted(_UNSPACED_WORDS, key=len, reverse=True)))
_SHIPPING = {"delivery", "ship", "shipping", "livraison"}
_TIME_UNITS_IN_WORDS = {unit for unit in (*TIME_UNITS, "weeks", "months") if len(unit) > 2}
# Words that may stand in a label such as "Machines available at each stage".
_AROUND_MACHINES = (
    "at", "each", "je", "pro", "par", "der", "nb", "available", "identical", "units", "param", "int"
)  # fmt: skip


def without_accents(text: str, form: Literal["NFD", "NFKD"] = "NFD") -> str:
    decomposed = unicodedata.normalize(form, text)
    return "".join(sign for sign in decomposed if not unicodedata.combining(sign))


@functools.lru_cache(maxsize=2**14)
def words(label: str) -> tuple[str, ...]:
    """The label's words, in lower case and without accents, digits or a unit in brackets."""
    label = re.sub(r"(?<=.)[(\[\uff08].*", "", label[:200])
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label)
    # Only European accents go. Japanese words need their combining marks.
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", spaced))
    folded = unicodedata.normalize("NFKC", bare).casefold()
    folded = re.sub(r"\b(set|change)[-_ ](up|over)", r"\1\2", folded)
    return tuple(word for run in re.findall(r"[^\W\d_]+", folded) for word in _split(run))


def _split(run: str) -> list[str]:
    """The known Chinese or Japanese words in a run of letters, and whatever follows the last.

    What stands before a known word only qualifies it, and is dropped.
    """
    known = _UNSPACED.findall(run)
    if not known:
        return [run]
    tail = _UNSPACED.split(run)[-1]
    return [*known, tail] if tail else known


def _without(label: str, dropped: Container[str]) -> str:
    """The label's other words."""
    return " ".join(word for word in words(label) if word not in dropped)


def mentions(label: str, *meanings: Meaning) -> bool:
    """Whether any word of the label has one of these meanings."""
    return any(word in _WORDS[meaning] for word in words(label) for meaning in meanings)


def only(label: str, *meanings: Meaning) -> bool:
    """Whether the label has words, and each has one of these meanings."""
    found = words(label)
    return bool(found) and all(
        any(word in _WORDS[meaning] for meaning in meanings) for word in found
    )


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
    return only(_without(label, ("de", "del", "of", "work")), "job", "id", "machine")


def is_total(label: str) -> bool:
    """Whether it is like "Total" or "Total time", and not like "Total Quality Inc."."""
    rest = _without(label, ("grand", "per", "por", "de"))
    return mentions(label, "total") and only(rest, "total", "time", "job", "machine")


def is_summary(label: str) -> bool:
    """Whether it is like "Total" or "Average", and not like "Max 2"."""
    return not stem(label) and (is_total(label) or only(label, "statistic"))


def is_due(label: str) -> bool:
    """Whether it is like "Due date", "Due in days" or "Delivery date", and not "Overdue check"."""
    if _symbol(label) == "d":
        return True
    # A unit of time says nothing of what is measured in it.
    rest = _without(label, _TIME_UNITS_IN_WORDS)
    if not only(rest, "due", "other", "time", "job", "filler", "until"):
        return False
    found = set(words(label))
    if found & _SHIPPING:
        # "Shipping hours" may be a stage, but "Ship in days" is none.
        counts_days = "days" in found and ("in" in found or mentions(label, "until"))
        if counts_days or found & {"date", "day"}:
            return True
    return mentions(label, "due")


def is_about_machines(label: str) -> bool:
    """Whether it is like "Number of machines" or "Stage", and not "Machine 2" or "M"."""
    rest = _without(label, _AROUND_MACHINES)
    if stem(label):
        return False
    if not only(rest, "machine", "stage", "several", "step", "id", "quantity", "filler"):
        return False
    spelled_out = " ".join(word for word in words(label) if len(word) > 2 and word != "count")
    return mentions(spelled_out, "machine", "stage", "several")


def _symbol(label: str) -> str | None:
    """The letter of the literature's r_j, d_j, w_j, s_j and q_j, however it is typeset."""
    match = re.fullmatch(r"(?i)\W*([rdwsq])(?:[_ ({\[]+[ij]|j|(?-i:(?<=[a-z])i))\W*", label)
    return match[1].lower() if match else None


def is_setup(label: str) -> bool:
    return mentions(label, "setup") or ("set" in words(label) and mentions(label, "time"))


def is_other_data(label: str, may_be_a_job: bool = False) -> bool:
    """Whether it heads no times, like "Due date", "Lot size" or "Kiln temp".

    "Weight check" may be a machine. If the label `may_be_a_job`, so may "Pallets" or "Cost 2".
    """
    if may_be_a_job and stem(label):
        return False
    if is_due(label) or is_setup(label) or mentions(label, "quantity", "measure"):
        return True
    if _counts_time_until_due(label):
        return True
    if may_be_a_job:
        return _has_little_but(label, "other")
    return _symbol(label) is not None or _has_little_but(label, "other", "packaging")


def _counts_time_until_due(label: str) -> bool:
    """A label like "Working days until due" is no machine, though it gives no due dates either."""
    is_a_length = mentions(label, "until") or not _TIME_UNITS_IN_WORDS.isdisjoint(words(label))
    return is_a_length and mentions(label, "due") and not mentions(label, "station", "machine")


def _has_little_but(label: str, *meanings: Meaning) -> bool:
    """Whether it has a word with one of these meanings, and the others only qualify that."""
    # "Line 1" and "Day 2" may well be stages.
    if stem(label) or not mentions(label, *meanings):
        return False
    rest = _without(label, _TIME_UNITS_IN_WORDS)
    return only(rest, *meanings, "time", "job", "id", "filler", "statistic")


def says_other_data(label: str, *besides: Meaning) -> bool:
    """Whether it names other data and nothing else: "Set-up time", not "Price tags" or "Setup 2".

    `besides` are further meanings that count as other data.
    """
    meanings: list[Meaning] = ["setup", "quantity", "measure", "due", *besides]
    qualifiers: list[Meaning] = ["other", "time", "machine", "filler", "statistic"]
    if is_setup(label):
        qualifiers.append("job")
    elif not mentions(label, *meanings):
        return False
    return not stem(label) and only(_without(label, ("set", "up")), *meanings, *qualifiers)


def heads_other_data(caption: str) -> bool:
    """Whether it is like "Due dates", "Job weights" or "Sequence-dependent set-up times"."""
    rest = " ".join(word for word in words(caption) if not mentions(word, "job"))
    if is_setup(caption):
        return says_other_data(rest) or words(caption)[-1] in _CAPTION_ENDS
    return says_other_data(rest, "other") and not stem(caption)


def heads_times(caption: str) -> bool:
    """Whether it is like "Processing times:"."""
    plainly = only(caption, "time", "job", "machine", "step", "filler")
    return plainly and mentions(caption, "time") and not mentions(caption, "due")


def stem(label: str) -> tuple[str, ...] | None:
    """The words of a numbered label such as M2 or "Job 7"; None for any other."""
    return words(label) if words(label) and re.search(r"\d", label) else None


def unnumbered(label: str) -> str | None:
    """The words of a label such as "Press 2" or "Press B" without that mark; None for any other."""
    found = words(label)
    if stem(label):
        return " ".join(found)
    has_a_letter = len(found) > 1 and (len(found[-1]) == 1 or found[-1] in ("ii", "iii", "iv"))
    return " ".join(found[:-1]) if has_a_letter else None


def numbered_alike(one: str, other: str) -> bool:
    """Whether they are like "Press A" and "Press B", and not like M1 and M2."""
    shared_words = unnumbered(one)
    if not shared_words or only(shared_words, "machine", "step", "time"):
        return False
    return shared_words == unnumbered(other)


def all_numbered(labels: Sequence[str], meaning: Meaning) -> bool:
    """Whether the labels are like M1, M2 or "Machine A", "Machine B"."""
    return bool(labels) and all(_is_numbered(label, meaning) for label in labels)


def _is_numbered(label: str, meaning: Meaning) -> bool:
    found = words(label)
    if not found or found[0] not in _WORDS[meaning]:
        return False
    return stem(label) is not None or len(found) > 1

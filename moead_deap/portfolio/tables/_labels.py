"""What the words of a row say about it: that it may be a total, an average, a budget or the like."""

import re
from collections.abc import Collection
from typing import NamedTuple

from ._cells import folded

SUM, AVERAGE, PARAMETER = "sum", "average", "parameter"
_SUBTOTALS = (
    "subtotal subtotals subtotale subtotaal zwischensumme teilsumme delsumma delsum mezisoučet välisumma częściowa"
    " übertrag подытог 小计 小計 소계"
)
_WORDS = {
    SUM: f"{_SUBTOTALS} tot total totals totale totali totaal totaux totalt totales totais sum sums summe summen gesamt"
    " gesamtsumme gesamtergebnis gesamtkosten insgesamt endsumme eindtotaal somme somma summa suma soma som razem"
    " ogółem łącznie celkem součet spolu yhteensä kokku összesen ukupno skupaj toplam jumlah tổng ialt σ ∑ σύνολο"
    " итого итог всего сумма разом всього усього общо المجموع مجموع الإجمالي إجمالي جمع סהכ סכום कुल योग মোট รวม"
    " 合計 合计 总计 總計 総計 总和 总额 共计 計 합계 총계 all overall everything combined cumulative altogether",
    AVERAGE: "average averages avg mean median mittelwert durchschnitt schnitt mittel ø ⌀ moyenne moy médiane promedio"
    " media média mediana gemiddelde gemiddeld medel medelvärde genomsnitt gennemsnit gjennomsnitt keskiarvo średnia"
    " průměr priemer átlag ortalama rata μέσος среднее средний средняя медиана середнє المتوسط متوسط ממוצע औसत เฉลี่ย"
    " 平均 平均值 平均値 中位数 中央値 평균",
    "maximum": "max maximum maximal highest largest máximo máx massimo maks maksimum höchstwert максимум макс"
    " 最大 最大值 最大値 最高 최대",
    "minimum": "min minimum minimal lowest smallest mínimo mín minimo минимум мин 最小 最小值 最小値 最低 최소",
    "count": "count n number anzahl nombre cantidad recuento conteggio contagem aantal antal liczba počet количество"
    " 计数 个数 件数 個数 개수",
    "spread": "std stdev stddev sd deviation variance range standardabweichung écart desviación 标准差 標準偏差",
    PARAMETER: "budget budgets limit limits capacity cap ceiling constraint constraints available remaining target"
    " targets goal threshold allowance weight weights weighting balance difference surplus rate percentile quartile rhs"
    " obergrenze grenze kapazität verfügbar gewicht gewichtung ziel limite límite plafond capacité disponible poids"
    " objectif presupuesto capacidad peso pesos orçamento capacidade bilancio capacità begroting limiet budżet"
    " rozpočet budjetti budsjett bütçe költségvetés anggaran бюджет лимит предел остаток вес الميزانية תקציב बजट"
    " 预算 預算 予算 上限 限额 权重 예산 한도",
}
_KINDS = {folded(word): kind for kind, words in _WORDS.items() for word in words.split()}
_ALSO_NAMES = frozenset(
    ["all", "overall", "everything", "combined", "mean", "media", "mittel", "rata", "som", "moy", "tot"]
)
_FILLING = (
    "grand sub sous of the for per in and to incl excl net final running weighted annual yearly our standard dev st"
    " item items project projects row rows portfolio plan amount value values cost costs funds funding spend used left"
    " allowed discount interest fy eur usd gbp k m général general générale geral generale de des du der aller genel"
    " ara cộng i kosten projekte projets proyectos общий общая по th factor factors spending"
)
_FILLER = frozenset(_FILLING.split())
_WORD = re.compile(r"[^\s\d!-/:-@\[-`{-~–—…€£«»“”’、。]+")
_CODE = re.compile(r"^[A-Z]+\d+[A-Z]*$")  # such as a ticker, whose letters are no word
_UNSPACED = re.compile("|".join(sorted((word for word in _KINDS if word[1:] and word >= "\u2e80"), key=len)[::-1]))
_CARRIED = re.compile(r"^(balance )?(carried|brought) forward$", re.IGNORECASE)
_SUBTOTAL = re.compile(rf"\b(sub|sous|grand)[- ]?tota(ls?|le|al)\b|\b({_SUBTOTALS.replace(' ', '|')})\b|小[计計]")


class Label(NamedTuple):
    kind: str = ""  # a statistic, or PARAMETER; none if no word is of that sort
    alone: bool = False  # it says nothing else, as "Total cost" and unlike "Total station"
    sure: bool = False  # items are hardly ever called so, unlike "Max" or "Target"


def words_of(text: str) -> list[str]:
    text = folded(text)
    return _WORD.findall(text if text.isascii() else _UNSPACED.sub(r" \g<0> ", text.replace('"', "").replace("״", "")))


def subject_of(text: str) -> str:
    """What a label is about: "roads" for "Total Roads"."""
    return " ".join(word for word in words_of(text) if word not in _KINDS and word not in _FILLER)


def label_of(text: str, header_words: Collection[str]) -> Label:
    words = words_of(_CODE.sub("code", text))
    known = [word for word in words if word in _KINDS]
    if _CARRIED.search(text):
        return Label(SUM, alone=True, sure=True)
    if not known:
        return Label(PARAMETER, alone=True) if text.endswith((":", "=")) else Label()
    # "Total budget" is a budget, and "Overall average" an average.
    kind = max((_KINDS[word] for word in known), key=list(_WORDS).index)
    alone = all(word in _KINDS or word in _FILLER or word in header_words for word in words)
    sure = alone and kind in (SUM, AVERAGE) and not _ALSO_NAMES.issuperset(known)
    return Label(kind, alone, sure or bool(_SUBTOTAL.search(folded(text))))

"""The words of tables in English, German, French, Spanish, Turkish and Chinese.

The patterns are matched against folded text: lower case, without accents or punctuation.
"""

import functools
import re
import unicodedata


@functools.lru_cache(maxsize=4096)
def fold(text: str) -> str:
    if text.isascii() and text.isdigit():
        return text
    text = re.sub("(?<=[a-z]{2})(?=[A-Z])", " ", text).replace("#", " no ").replace("\u0131", "i")
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", "".join(letters).casefold()))


def shortened(text: str) -> str:
    return text if len(text) <= 60 else f"{text[:60]}…"


def _any(*lines: str) -> re.Pattern[str]:
    return re.compile("|".join(lines))


def _words(text: str) -> frozenset[str]:
    return frozenset(map(fold, text.split("|")))


SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|YOK|[¡¿]?[A-ZÀ-Ýİ/0]{3,10}[!?])|#{3,}")
SUPERSCRIPT = re.compile("[⁰¹²³⁴-⁹]")
"""A power or a footnote mark, which normalising would make a digit."""

TIME = _any(
    r"\b(times?|durations?|dur|smv|sam|work content|temps|duree|tiempos?|duracion)\b|^t[ie]?$",
    r"\w*(zeit|zeiten|dauer)\b|\b(sure(si|ler|leri)?|zaman(i|lar|lari)?)\b",
    "时间|時間|工时|工時|时长|耗时|用时",
)
NOT_TASK_TIME = _any(
    r"\b(start\w*|end|finish\w*|cum\w*|idle|wait\w*|slack|remaining|available|earliest|latest)\b",
    r"\b(station|workstation|stamp|percent|rank|debut|fin|inicio|acumulad\w|ocioso|muerto)\b",
    r"\b(beginn|end|ende|kumul|leer|warte|baslangic|bitis|bos|attente)",
    r"\b(dev|deviation|variance|sigma|sd)\b",
    "开始|结束|累计|空闲|等待",
)
CYCLE_TIME = _any(
    "(target |required |desired |max |maximum )?(cycle ?time|takt( ?time)?|cycle|ct)",
    "taktzeit|zykluszeit|temps (de )?(cycle|takt)|tiempo (de )?(ciclo|takt)",
    "(cevrim|takt) (suresi|zamani)|(生产)?节拍(时间)?|周期时间",
)
MODEL = r"(?:modell|mod[eè]le|modelo|model|variante|variant|product|produkt|型号|车型|产品)"
PRODUCT = _any(
    f"({MODEL}|style|article|artikel|sku|garment|vehicle|produit|producto|urun)s?"
    "( (name|no|number|id|code|type|family))?"
)
DEMAND = _any(
    "(customer |total |hourly |daily |weekly |monthly |yearly |annual )?demands?",
    "volume|bedarf|nachfrage|stuckzahl|demande|demanda|talep|需求量?|产量",
)
SHARE = _any("share|mix|ratio|anteil|part|proporcion|oran|比例")
QUANTITY = _any(
    "(quantity|qty|menge|anzahl|quantite|qte|cantidad|adet|数量|count|pieces|pcs|repetitions?|reps"
    "|freq|frequency|haufigkeit|frequence|frecuencia)"
    "( (per |pro |par |por )?(unit|vehicle|product))?"
)
CREW = _any(
    "(crew( size)?|team size|man ?power|manning|head ?count)( needed| required)?",
    "人数|作业人数|kisi sayisi",
    "((number|no|nb|num|qty) (of )?)?(workers|operators|persons|people|men)"
    "( needed| required| (per )?task)?",
    "(worker|operator) count|anzahl (der )?(werker|mitarbeiter|personen)|personen",
    "(nombre d |nb )?operateurs|((numero|no|n) de )?(operarios|personas)",
)
RATE_HINT = _any(r"\b(rate|option\w*|usage|fit\w*|penetration|probability|occurrence|share)\b")
RATE = re.compile(
    r"(?:(?:option )?take[ _-]?(?:up )?rate|(?:option|fitment|installation|usage)[ _-]rate"
    r"|(?:ein|ver)bau(?:rate|quote)|taux de monte|选装率|装配率)(?![a-z])"
    r"[\s_,:]*(?:\(%\)|\[%]|in %|%)?[\s_,:]*(?:model )?(.*?)\s*(?:\(%\)|\[%]|%)?",
    re.IGNORECASE,
)
"""Matched against a heading as it is written. What follows may name a model."""

NEGATION = _any(
    r"^no\b|\b(not|never|cannot|cant|dont|\w+n t|avoid|forbidden|prohibited)\b|\bnon(?!e)",
    r"\b(nicht|nie|niemals|keine?|pas|jamais|nunca|degil|olamaz|olmamali)\b|\bas[yie]n|不|非|禁止",
)
# A negation alone says little of order: `Cannot start before` lists predecessors.
DENIED_ORDER = _any(
    r"\b(not|never|cannot|\w+n t) (be |\w+ly )*(follow|preced|succeed|depend|(\w+ )?after$)"
)
_SAME_STATION = (
    "same station|(gleiche|selbe)n? station|meme poste|misma estacion|ayni istasyon|同一?工位"
)
SAME_TIME = _any("same time|gleichen? zeit|meme temps|mismo tiempo|ayni anda|同时")
_AT_ONCE = f"({SAME_TIME.pattern}|paral+el|simultan|concurren|overlap|gleichzeitig|zeitgleich|并行)"
# Tried in this order, anywhere in a heading.
ROLES = {
    "exclusive": _any(rf"^(?!.*\bstations?\b)(?=.*({NEGATION.pattern})).*{_AT_ONCE}"),
    "apart": _any(
        f"({NEGATION.pattern}|different).* mated station|negative zoning|^apart( from)?$"
    ),
    "separate": _any(
        rf"({NEGATION.pattern}).*({_SAME_STATION}|\btogether)|\bno .*misma estacion",
        "different station|negative station zoning|^separate( from)?$|farkli istasyon",
    ),
    "together": _any(_SAME_STATION, "positive zoning|^together( with)?$"),
    "synchronous": _any("synchron|same start|simultan|gleichzeitig|sincron|senkron|eszamanli|同步"),
    "fixed": _any(
        "^fixed( at| to)?( mated)?( station| position)?$|positional constraint|feste station",
        "poste fixe|estacion fija|sabit istasyon|固定工位",
    ),
    "predecessors": _any(
        "preceded by|precedee? par|precedid|that (must )?precede|(must|to) follow task",
        r"^(must |task must )?follows?$|^(comes |starts |done )after$|\bpre(de?c\w*|ds?)\b",
        r"\bpreced(en|ing)|prerequis|depends? on|dependenc|depende de|^requires$|vorgae?nger",
        r"^(previous|prior)( task| op| act| step| el|$)|voraussetzung|anteced|anterior|anterieur",
        r"\bonc(ul|el|eki)|紧前|緊前|前置|先行|前序|前道|前驱|前工序",
    ),
    "successors": _any(
        r"\bsuc(c?es+[oe]\w*|ceed\w*|cs?)\b|followe(rs?|d by)|following|that (must )?follow",
        r"^(must )?precedes?( a)?$|^next( task| op| act| step| el|$)|nachfolger|suivant|siguiente",
        r"\bposteri|\bardil|\bsonraki|紧后|緊後|后续|后继|后置|后序|后道|后工序",
    ),
}
RELATION = _any(
    r"\b(after|before|until|once|when|for|on|with|first|tasks?)\b",
    r"\b(nach|vor|auf|apres|avant|despues|antes|tras|sonra)\b|前|后",
)
_OTHER_TIES = (
    r"\b(paral+el|pair|confli|konflikt|in[ck]ompatib|exclu|alternativ|replac|interfer|overlap|clash"
    r"|colli[ds]|concurren|avoid|mutex|uberschneid|chevauch)|并行|冲突|互斥|干涉"
)
NO_ORDER = _any(r"\b(with|same|opposite|mit|avec|meme|con|mism[ao]|ile|ayni)\b", _OTHER_TIES)
"""Ties between tasks that are not precedence, however the rows are ordered."""
TIE = _any(
    r"\b(with|to|as|from|for|after|before|against|than|mit|zu|wie|avec|que|con|ile)( tasks?)?$",
    r"\b(waits?|blocks|blocked by|same|during|while|opposite)\b",
    r"\b(not|never|cannot|nicht|nie|pas|jamais|nunca)\b",
    _OTHER_TIES,
)
"""A heading that ties a task to others, in whatever way."""
NOT_A_LINK = _any(
    r"^(number|no|count|anzahl|nombre|numero) (of|de|der)\b|^anzahl|\b(count|weight|sayisi)\b|数$"
)
SIDE = _any(
    r"\b(sides?|directions?|cote|lado|direccion|taraf\w*|yon\w?)\b|seite\b|richtung\b",
    "^(l r( e)?|lre?|left right( either)?)$|方位|方向|左右|侧|边$",
)

STATION = _any(
    "(mated |work ?)?station( no| number| id)?|poste|estacion|istasyon|工位|工作站|arbeitsplatz"
)
OPERATOR = _any(
    "(operator|worker)( no| number| id| name)?|werker|mitarbeiter|operateur|operario|操作员"
)
_NOW = "(current|today s|today|present|existing|old|now|ist|aktuelle?r?|actuel|actual|mevcut|当前)"
VERSION_LABEL = "talb format"
RULE_LABEL = "talb rule"
SETTING_LABEL = "talb setting"
CURRENT_LABEL = "talb current"
SAVED_LABEL = "talb saved at"
# Matched against a whole heading.
EXACT_ROLES = {
    "from": _any(
        "(from|source|before|first)( task| id| node)?|i|von|de|desde|origen|kaynak|从|起点"
    ),
    "to": _any(
        "(to|target|after|then)( task| id| node)?|j|nach|a|vers|hasta|destino|hedef|到|终点"
    ),
    "station": STATION,
    "operator": OPERATOR,
    "current": _any(f"({_NOW} ?({STATION.pattern}|{OPERATOR.pattern})|({STATION.pattern}) {_NOW})"),
    "current side": _any(f"{_NOW} (side|seite)|(side|cote|lado) {_NOW}"),
    "order": _any("order( of work)?|sequence|seq|reihenfolge|ordre|orden|sira|顺序"),
    "unit": _any("(time )?units?|(zeit)?einheit|unite|unidad|birim|(时间)?单位"),
    "model": _any(f"{MODEL}s?( name)?"),
    "demand": DEMAND,
    "share": SHARE,
    "quantity": QUANTITY,
    "crew": CREW,
    "version": _any(VERSION_LABEL),
    "saved": _any(RULE_LABEL, SETTING_LABEL, CURRENT_LABEL, SAVED_LABEL),
}
# Matched against a heading without its spaces, so that compounds count.
TASK_HEADING = re.compile(
    "(?:(?P<task>tasks?|activit(?:y|ies|es?)|actividad(?:es)?|aktivit(?:at|e)|operati(?:on|ons)"
    "|operacion(?:es)?|operasyon|ops?|element(?:s|os?|e)?|eleman(?:i|lari)?|jobs?|steps?|process"
    "|proceso|items?|node|vorgangs?|vorgange|gangs?|aufgaben?|tatigkeit(?:en|s)?|schritt|avo"
    "|taches?|etape|tareas?|gorev(?:ler)?|islem|ogesi|faaliyet|任务|任務|工序|作业|作業|元素|活动|工步)"
    "|(?P<name>names?|description|descripcion|desc|title|details?|bezeichnung|beschreibung"
    "|benennung|nombre|nom|libelle|designation|intitule|adi?|aciklama(?:si)?|tanimi?|名称|名稱|描述|内容)"
    "|(?P<id>id|identifier|no|nr|n|num|number|nummer|numero|numarasi|code|codigo|kodu?|key|label"
    "|symbol|letter|ref|pos|编号|編號|序号|代号|代码|号)"
    "|work|arbeits|assembly|montage|of|the|de|del|la|der|des|is|sira|lfd|sr|sl|s|l|d|工作)+"
)

SIDES = {
    "L": _words(
        "l|left|lh|lhs|links|li|g|gauche|izquierda|izquierdo|izq|sol|esquerda|esquerdo|左|左侧|左边|左側|좌|좌측"
    ),
    "R": _words(
        "r|right|rh|rhs|rechts|re|d|droite|droit|derecha|derecho|der|sag|direita|direito|右|右侧|右边|右側|우|우측"
    ),
    "E": _words(
        "|e|either|any|both|b|l r|r l|lr|l or r|left right|left or right|beide|beidseitig|egal"
        "|beliebig|indifferent|les deux|deux|g d|a|ambos|ambas|cualquiera|indistinto|indiferente"
        "|i d|her iki|her ikisi|ikisi|fark etmez|farketmez|herhangi|任意|均可|两侧|双侧|左右|两边"
        "|左右均可|任意侧|任一|n a|na|none|양|양측"
    ),
}
MARKS = {mark: mark in "1x✓true" for mark in ("1", "x", "✓", "true", "0", "-", "-1", "false")}
"""What the filled cells of a precedence matrix hold, and whether it marks an arc."""
TICKS = dict.fromkeys(("x", "×", "✓", "✔", "●", "•", "yes", "y", "ja", "oui", "true"), True)
TICKS |= dict.fromkeys(("", "-", "–", "—", "no", "n", "nein", "non", "false"), False)
"""How a model's column says that the model has a task, or has not."""
BOTH = _any("^b$|both|beid|deux|amb[oa]s|iki|两|双")
SIDE_FILLER = _any(r"\b(sides?|hand|only|seiten?|nur|cote|lado|taraf)\b")
NOTHING = _words(
    "|0|0 0|none|no|nil|null|na|n a|nan|start|end|keine|keiner|kein|ohne|aucun|aucune|neant"
    "|ninguno|ninguna|yok|无|無|没有"
)
AND = _words("and|und|et|y|ve|和")
TOTAL = _any(
    r"((grand|sub) ?)?(totals?|totale?s?|totaux|sum|suma|somme|sous total)\b|(genel |ara )?toplam",
    "(zwischen|gesamt)?summe|gesamt|insgesamt|合计|总计|小计|总和|合計|总工时|总时间",
)
SPREAD = _any(r"mean|average|avg|median|std|stdev|sd|var|min|max|count|mode|mittelwert|moyenne")
"""The labels of a table that sums up repeated measurements."""
STATISTIC = _any(
    "(average|mean|max|maximum|min|minimum|longest|idle|bottleneck)( task)?( time)?|date|page",
    "((line|balance) )?efficiency|balance delay|smoothness( index)?|theoretical .*",
    "(min |minimum )?((number|no) of )?(tasks|(work ?)?stations|workers|operators)",
)
FOOTER = _any(
    r"(approv|prepar|check|review|sign|verifi)(ed|al|ature|e par)\b|(date|datum|fecha|tarih)\b",
    "(notes?|remarks?|source|page)$|erstellt|gepruft|freigegeben",
    "unterschrift|approuve|aprobado|elaborado|firma|hazirlayan|onay|imza|编制|审核|批准|日期|备注",
)
FACTS = {
    "cycle_time": CYCLE_TIME,
    "mated_stations": _any("(number of )?mated stations?( number)?"),
    "available_time": _any(
        "(net )?available( production| working)? time|time available|verfugbare zeit",
        "temps disponible|tiempo disponible|kullanilabilir sure|可用时间",
    ),
    "demand": DEMAND,
    "overload": _any("(max |maximum |allowed |permitted )?overload( allowed)?|uberlast(ung)?"),
    "version": EXACT_ROLES["version"],
}
PER = r"(?:\b(?:per|pro|par|por) |/ ?|每)"
PERIODS = {
    "shift": _words("shift|schicht|equipe|turno|vardiya|班"),
    "day": _words("day|daily|tag|jour|dia|gun|天|日"),
    "week": _words("week|weekly|wk|woche|semaine|semana|hafta|周"),
    "month": _words("month|monthly|monat|mois|mes|ay|月"),
    "year": _words("year|yearly|annual|yr|jahr|an|ano|yil|年"),
}
_COUNT = (
    rf"(planned |target )?({DEMAND.pattern}|{SHARE.pattern}|{QUANTITY.pattern}|units?|output"
    "|vehicles|production|plan|jobs|stuck|stk|unites|unidades|piezas)"
)
_PERIOD = "|".join(sorted({"hourly", "hour", "hr"}.union(*PERIODS.values())))
DEMAND_PER_PERIOD = _any(
    rf"{_COUNT} ?(per |pro |par |por |je |a |每)?({_PERIOD})", rf"({_PERIOD}) ?{_COUNT}"
)
DATA = "Data: "
"""Marks a column as task data, whatever the rest of its heading says."""


def is_footer(text: str) -> bool:
    return bool(TOTAL.match(fold(text)) or FOOTER.match(fold(text)))

"""The code lists of Annexes 1, 2 and 5."""

from dataclasses import replace

from remit_ua.schemas.codes import CodeList
from remit_ua.schemas.text import Text

_SOURCE = "NEURC resolution No 618, draft of March 2024"


def _codes(name: str, table: str, aliases: dict[str, str] | None = None) -> CodeList:
    """A list from lines of `code = English = Ukrainian`."""
    rows = (line.strip().split(" = ") for line in table.strip().splitlines())
    return CodeList(name, _SOURCE, {code: Text(en, uk) for code, en, uk in rows}, aliases or {})


def _only(name: str, source: CodeList, codes: str) -> CodeList:
    return CodeList(name, _SOURCE, {code: source.codes[code] for code in codes.split()})


def _units(name: str, table: str) -> CodeList:
    """A list of units, each also read by its Ukrainian name and as the annexes print it."""
    units = _codes(name, table)
    aliases: dict[str, str] = {}
    for code, meaning in units.codes.items():
        assert meaning
        printed = [code.replace("Btu", "Vtu"), code.replace("cm", "cm³"), code.replace("cm", "cm3")]
        aliases |= dict.fromkeys([*printed, *(meaning.uk.replace("-", sign) for sign in "-·•*.")], code)
    return replace(units, aliases={alias: code for alias, code in aliases.items() if alias != code})


CODE_TYPE = _codes(
    "code_type",
    """
    ECR = ECRB registration code = Реєстраційний код ECRB
    LEI = Legal Entity Identifier = Ідентифікатор юридичної особи
    BIC = Bank Identifier Code = Ідентифікаційний код банку
    EIC = Energy Identification Code = Код ідентифікації енергії
    GLN = Global Location Number = Глобальний номер розташування
    """,
    {"ECRB": "ECR", "GS1": "GLN", "GLN/GS1": "GLN"},
)
CAPACITY = _codes(
    "trading_capacity",
    """
    P = Principal = Принципал (діє від свого імені)
    A = Agent = Агент
    """,
)
SIDE = _codes(
    "buy_sell",
    """
    B = Buy = Купівля
    S = Sell = Продаж
    C = Buy and sell = Купівля та продаж
    """,
)
INITIATOR = _codes(
    "initiator",
    """
    I = Initiator = Ініціатор заявки
    A = Aggressor = Ініціатор торгів
    S = Sleeve = Посередник
    """,
)
ORDER_TYPE = _codes(
    "order_type",
    """
    BLO = Block = Блочна заявка
    CON = Convertible = Заявка з можливістю конвертації
    COM = Combination = Комбінована заявка
    EXC = Exclusive = Ексклюзивна заявка
    FHR = Flexible hour = Гнучка заявка
    IOI = Indication of interest = Індикація інтересу
    LIM = Limit = Лімітна заявка
    LIN = Linked = Заявка, пов'язана з іншою заявкою
    LIS = Linear step = Лінійний крок
    MAR = Market = Ринкова заявка
    MTL = Market to limit = Ринкова заявка, решта якої стає лімітною
    SMA = Smart order = Розумна заявка
    SPR = Spread = Спред-заявка
    STR = Step = Заявка з діапазоном кроків або кроком ціни
    VB1 = Simple block = Проста блочна заявка
    VB2 = Profiled block = Профільована блочна заявка
    OTH = Other = Інший тип заявки
    """,
    {"VBL": "VB2", "STP": "STR"},
)
ORDER_CONDITION = _codes(
    "order_condition",
    """
    AON = All or none = Все або нічого
    FAF = Fill and float = Виконати та скасувати після зіставлення з будь-яким обсягом
    FAK = Fill and kill = Виконати та скасувати
    FOK = Fill or kill = Виконати або скасувати
    HVO = Hidden volume = Прихований обсяг в заявці
    MEV = Minimum execution volume = Мінімальний обсяг виконання
    OCO = One cancels other = Одна скасовує іншу
    PRE = Preference = Перевага для інших учасників
    PRI = Priority = Пріоритна заявка для торгівлі
    PTR = Price trigger = Тригерна заявка по ціні
    SLO = Stop loss order = Заявка стоп-лосс
    OTH = Other = Інша умова заявки
    """,
)
ORDER_STATUS = _codes(
    "order_status",
    """
    ACT = Active = Активна
    COV = Converted = Конвертована
    EXP = Expired = Закінчення терміну дії заявки
    MAC = Matched = Повністю виконано
    PMA = Partially matched = Частково виконано
    REF = Refilled = Повторне виставлення
    SUS = Suspended = Зупинена торговою системою
    WIT = Withdrawn = Скасована учасником
    OTH = Other = Інший статус заявки
    """,
)
ORDER_DURATION = _codes(
    "order_duration",
    """
    DAY = Day = День
    GTC = Good till cancelled = Діє до скасування
    GTD = Good till date = Діє до певної дати
    GTT = Good till time = Діє до певного часу та дати
    SES = Session = Діє протягом поточної торгової сесії
    OTH = Other = Інший тип тривалості
    """,
)
_CONTRACTS = _codes(
    "contracts",
    """
    AU = Auction = Аукціон
    CO = Continuous = Безперервний
    SO = Spot = Спот
    FW = Forward style contract = Договір, що має характеристики форвардного контракту
    FU = Future style contract = Договір, що має характеристики ф'ючерсного контракту
    OP = Option style contract = Договір, що має характеристики опціону
    OP_FW = Option on a forward = Опціон на форвард
    OP_FU = Option on a future = Опціон на ф'ючерс
    OP_SP = Option on a spread = Опціон на спред
    OP_SW = Option on a swap = Опціон на своп
    SP = Spread = Спред
    SW = Swap = Своп
    SWG = Swing = Свінг
    OT = Other = Інший
    """,
)
CONTRACT_TYPE = _only("contract_type", _CONTRACTS, "AU CO FW FU OP OP_FW OP_FU OP_SP OP_SW SP SW SWG OT")
NON_STANDARD_TYPE = _only("non_standard_type", _CONTRACTS, "SO FW FU OP OP_FW OP_FU OP_SW SP SW OT")
PRODUCT_TYPE = _only("product_type", _CONTRACTS, "AU CO FW FU OP OP_FW OP_FU OP_SW SP SW OT")
OPTIONS = ("OP", "OP_FW", "OP_FU", "OP_SP", "OP_SW")
COMMODITY = _codes(
    "commodity",
    """
    NG = Natural gas = Природний газ
    EL = Electricity = Електрична енергія
    """,
)
SETTLEMENT = _codes(
    "settlement",
    """
    P = Physical delivery = Фізична поставка
    C = Cash = Розрахунок (коштами)
    O = At a counterparty's choice = На вибір контрагента
    """,
)
_YES = {"YES": "Y", "TRUE": "Y", "ТАК": "Y"}
YES = _codes("yes", "Y = Yes = Так", _YES)
YES_NO = _codes("yes_no", "Y = Yes = Так\nN = No = Ні", _YES | {"NO": "N", "FALSE": "N", "НІ": "N"})
CURRENCY = _codes(
    "currency",
    """
    BGN = Bulgarian lev = Болгарський лев
    CHF = Swiss franc = Швейцарський франк
    CZK = Czech koruna = Чеська крона
    DKK = Danish krone = Данська крона
    EUR = Euro = Євро
    EUX = Euro cent = Євроцент
    GBX = Penny sterling = Пенні стерлінгів
    GBP = Pound sterling = Фунт стерлінгів
    HRK = Croatian kuna = Хорватська куна
    HUF = Hungarian forint = Угорський форинт
    ISK = Icelandic krona = Ісландська крона
    NOK = Norwegian krone = Норвезька крона
    PCT = Per cent = Відсоток
    PLN = Polish zloty = Польський злотий
    RON = Romanian leu = Новий румунський лей
    SEK = Swedish krona = Шведська крона
    UAH = Ukrainian hryvnia = Українська гривня
    USD = US dollar = Долар США
    OTH = Other = Інша
    """,
    {"грн": "UAH"},
)
RATE_UNIT = _units(
    "quantity_unit",
    """
    KW = kW = кВт
    KWh/h = kWh an hour = кВт-год/год
    KWh/d = kWh a day = кВт-год/день
    MW = MW = МВт
    MWh/h = MWh an hour = МВт-год/год
    MWh/d = MWh a day = МВт-год/день
    GW = GW = ГВт
    GWh/h = GWh an hour = ГВт-год/год
    GWh/d = GWh a day = ГВт-год/день
    Therm/d = Therms a day = Терм/день
    KTherm/d = Thousand therms a day = Ктерм/день
    MTherm/d = Million therms a day = Мтерм/день
    cm/d = Cubic metres a day = куб.м/день
    tcm/d = Thousand cubic metres a day = тис. куб.м/день
    mcm/d = Million cubic metres a day = млн куб.м/день
    Btu/d = Btu a day = БТО/день
    MMBtu/d = Million Btu a day = Млн БТО/день
    MJ/d = MJ a day = МДж/день
    100MJ/d = 100 MJ a day = 100 МДж/день
    MMJ/d = Million MJ a day = Млн МДж/день
    GJ/d = GJ a day = ГДж/день
    """,
)
TOTAL_UNIT = _units(
    "total_unit",
    """
    KWh = kWh = кВт-год
    MWh = MWh = МВт-год
    GWh = GWh = ГВт-год
    Therm = Therms = Терм
    KTherm = Thousand therms = Ктерм
    MTherm = Million therms = Мтерм
    cm = Cubic metres = куб.м
    tcm = Thousand cubic metres = тис. куб.м
    mcm = Million cubic metres = млн куб.м
    Btu = Btu = БТО
    MMBtu = Million Btu = Млн БТО
    MJ = MJ = МДж
    MMJ = Million MJ = Млн МДж
    100MJ = 100 MJ = 100 МДж
    GJ = GJ = ГДж
    """,
)
OPTION_STYLE = _codes(
    "option_style",
    """
    A = American = Американський
    B = Bermudan = Бермудський
    E = European = Європейський
    S = Asian = Азіатський
    O = Other = Інший
    """,
)
OPTION_TYPE = _codes(
    "option_type",
    """
    P = Put = Пут
    C = Call = Колл
    O = Other = Інший
    """,
)
DURATION = _codes(
    "duration",
    """
    N = Minutes = Хвилини
    H = Hour = Година
    D = Day = День
    W = Week = Тиждень
    M = Month = Місяць
    Q = Quarter = Квартал
    S = Season = Сезон
    Y = Year = Рік
    O = Other = Інша
    """,
)
LOAD_TYPE = _codes(
    "load_type",
    """
    BL = Base load = Базове навантаження
    PL = Peak load = Пікове навантаження
    OP = Off-peak load = Позапікове навантаження
    BH = Hour or block of hours = Індивідуальне годинне або блочне навантаження
    SH = Shaped = Навантаження індивідуального профілю
    GD = Gas day = Газова доба
    OT = Other = Інше
    """,
)
ACTION = _codes(
    "action",
    """
    N = New = Новий
    M = Modify = Зміни
    E = Error = Помилка
    C = Cancel = Скасування
    """,
)
VOLUME_TYPE = _codes(
    "volume_type",
    """
    V = Variable = Змінний
    F = Fixed = Фіксований
    M = Minimum and maximum = Мін./макс. (діапазон)
    C = Complex = Комплексний
    O = Other = Інший
    """,
)
FREQUENCY = _codes(
    "frequency",
    """
    X = Half-hourly = Щопівгодини
    H = Hourly = Щогодини
    D = Daily = Щодня
    W = Weekly = Щотижня
    M = Monthly = Щомісяця
    Q = Quarterly = Щокварталу
    S = Seasonal = Сезонна
    A = Annual = Річна
    O = Other = Інша
    """,
)
EXERCISE_FREQUENCY = _only("exercise_frequency", FREQUENCY, "D W M S A O")
PRICE_TYPE = _codes(
    "price_type",
    """
    F = Fixed = Фіксований
    I = Simple index = Простий індекс
    C = Complex price formula = Комплексна формула ціни
    O = Other = Інший
    """,
)
VENUE_TYPE = _codes(
    "venue_type",
    """
    OTM = Organised marketplace = Організований торговельний майданчик
    EXC = Commodity exchange = Товарна біржа
    EAU = Electronic auction = Електронний аукціон
    TP = Trading platform = Торгова платформа
    OTH = Other = Інша ОПООП
    """,
)
ON_REQUEST = _codes(
    "on_request",
    """
    1 = Small producer or gas balancing, off a venue = Малий виробник або балансування газу, поза ОПООП
    2 = Ancillary services = Допоміжні послуги
    3 = Balancing market = Балансуючий ринок
    4 = Settlement of electricity imbalances = Врегулювання небалансів електричної енергії
    5 = Settlement of the daily gas imbalance = Врегулювання добового небалансу газу
    6 = Load reduction = Послуга із зменшення навантаження
    7 = Distribution to a large consumer = Розподіл великому споживачу
    """,
    {form.format(item): str(item) for item in range(1, 8) for form in ("{})", "2.3.{}", "2.3({})")},
)

"""A valid record of each kind of Annexes 1, 2 and 5, in its written form. The traders and the venue are invented."""

_BUYER, _SELLER, _VENUE = "ECRB-UA-20230601-001", "ECRB-UA-20230601-002", "ECRB-UA-20230601-900"
_ZONE = "10Y1001C--000182"

_MARCH_BASE = {
    "f1": _BUYER, "f2": "ECR", "f10": "P", "f11": "B", "f23": "FW", "f24": "EL", "f26": "P",
    "f35": "5200.5", "f37": "UAH", "f40": "10", "f42": "MW", "f48": _ZONE, "f49": "2026-03-01", "f50": "2026-03-31",
    "f51": "M", "f52": "BL", "f54": "00:00:00/24:00:00", "f58": "N",
}  # fmt: skip
_ON_VENUE = {"f3": "trader-01", "f21": "BASE-2026-03", "f22": "Base month", "f27": _VENUE, "f28": "08:00Z/14:00Z"}
# March has 743 hours, since the clocks go forward.
_TOTALS = {"f4": _SELLER, "f5": "ECR", "f38": "38639715", "f39": "UAH", "f41": "7430", "f42b": "MWh"}

_ORDER = {"f13": "ORD-1001", "f14": "LIM", "f16": "ACT", "f20": "GTC", "f30": "2026-02-17T09:15:00Z"}
_TRADE = {"f12": "I", "f30": "2026-02-17T09:20:00Z", "f31": "TRD-2001", "f33": "ORD-1001"}
_BILATERAL = {
    "f3": "trader-01", "f21": "NA", "f22": "BILCONTRACT", "f27": "XBIL", "f28": "00:00Z/24:00Z",
    "f30": "2026-02-17T11:00:00Z", "f31": "12/ЕЕ-26",
}  # fmt: skip
_EXECUTION = {
    "f21": "NA", "f22": "EXECUTION", "f27": "XBIL", "f30": "2026-04-02T00:01:00Z", "f31": "7/ЕЕ-26-03",
    "f32": "№ 7/ЕЕ-26",
}  # fmt: skip
_CONTRACT = {
    "f1": _BUYER, "f2": "ECR", "f3": _SELLER, "f4": "ECR", "f9": "P", "f10": "B", "f11": "№ 7/ЕЕ-26",
    "f12": "2026-01-20", "f13": "FW", "f14": "EL", "f15": "0.7 * DAM + 0.3 * IDM", "f17": "UAH", "f19": "5/10",
    "f20b": "MW", "f21": "M", "f22": "H", "f23": "2026-02-01/2026-12-31", "f24": "C", "f25": "DAM base|IDM base",
    "f26": "SO|SO", "f27": "Оператор ринку|Оператор ринку", "f28": "2026-02-01|2026-02-01",
    "f29": "2026-12-31|2026-12-31", "f30": "D|D", "f31": "P", "f41": _ZONE, "f42": "2026-02-01", "f43": "2026-12-31",
    "f44": "SH", "f45": "N",
}  # fmt: skip
_PRODUCT = {
    "f1": "Base month", "f2": _ZONE, "f3": "EL", "f4": "FW", "f5": "BL", "f6": "12345678",
    "f7": "ТОВ «Навчальна енергетична біржа»", "f8": "EXC", "first_trading_day": "2026-02-02",
}  # fmt: skip

EXAMPLES: dict[int, dict[str, list[dict[str, str]]]] = {
    1: {
        "order": [{"kind": "order"} | _MARCH_BASE | _ON_VENUE | _ORDER],
        "trade": [{"kind": "trade"} | _MARCH_BASE | _ON_VENUE | _TOTALS | _TRADE],
        "bilateral": [{"kind": "bilateral"} | _MARCH_BASE | _TOTALS | _BILATERAL],
        "execution": [{"kind": "execution"} | _MARCH_BASE | _TOTALS | _EXECUTION],
    },
    2: {"contract": [{"kind": "contract"} | _CONTRACT]},
    5: {"product": [{"kind": "product"} | _PRODUCT]},
}

"""A valid example of each kind of record in Annexes 3, 4 and 6 to 9.

The zones, points and system operators are real. The traders, the platform and the receiver's EIC are invented.
"""

Row = dict[str, str]

_UKRENERGO, _GAS_TSO, _STORAGE = "10X1001C--00001X", "21X000000001397P", "21X0000000013279"
_UKRAINE, _POLAND, _BEREG = "10Y1001C--000182", "10YPL-AREA-----S", "21Z000000000507L"
_TRADER, _OTHER_TRADER, _RECEIVER = "62X-DNIPRO-TRD-F", "62X-KARPATY-EN-A", "62X-REGULATOR-0Q"
_DAY = "2025-10-13T21:00:00Z/2025-10-14T21:00:00Z"
_HOURS = "2025-10-14T05:00:00Z/2025-10-14T08:00:00Z"
_GAS_DAY = "2025-10-14T04:00:00Z/2025-10-15T04:00:00Z"
_NOVEMBER = "2025-11-01T05:00:00Z/2025-12-01T05:00:00Z"


def _points(series: Row, position: str, quantity: str) -> list[Row]:
    return [series | {position: str(n), quantity: value} for n, value in enumerate(("50", "45.5", "40"), 1)]


# fmt: off
_CAPACITY = {
    "f2": "1", "f4": _UKRENERGO, "f5": "A07", "f6": _RECEIVER, "f7": "A32", "f8": "2025-10-13T08:05:00Z", "f9": _DAY,
    "f10": _UKRAINE, "event_time": "2025-10-13T08:00:00Z",
}
_AUCTION = {
    "f15": "BID00001", "f17": "PL-UA-D-251014-01", "f18": "A03", "f19": _UKRAINE, "f20": _POLAND, "f23": "MAW",
    "f24": "EUR", "f25": "MWH", "f45": _HOURS, "f46": "PT60M",
}
_ANNEX3 = {
    "allocation": _points(_CAPACITY | _AUCTION | {
        "f1": "ALLOC-PL-UA-251014", "f3": "A25", "f12": "TS-1", "f13": "BIDS-DNIPRO-251014", "f14": "1", "f16": _TRADER,
        "f21": "A01", "f22": "CAI-251014-0007", "f26": "A01", "f27": "A04", "f49": "3.15", "f50": "50", "f51": "4.2",
    }, "f47", "f48"),
    "no_bid": [_CAPACITY | {
        "f1": "ALLOC-UA-PL-251014", "f3": "A25", "f28": "TS-1", "f29": "UA-PL-D-251014-01", "f30": "A04", "f52": "A74",
    }],
    "rights": _points(_CAPACITY | {
        "f1": "RIGHTS-PL-UA-251014", "f3": "A27", "f11": "A02", "f31": "TS-1", "f32": "A57", "f33": _UKRAINE,
        "f34": _POLAND, "f35": _TRADER, "f36": _OTHER_TRADER, "f37": "CAI-2510-0003", "f38": "A03", "f40": "MAW",
        "f41": "PL-UA-M-2510-01", "f42": "EUR", "f43": "MWH", "f44": "A01", "f45": _HOURS, "f46": "PT60M", "f49": "2.8",
    }, "f47", "f48"),
    "bid": _points(_CAPACITY | _AUCTION | {
        "f1": "BIDS-DNIPRO-251014", "f3": "A24", "f49": "4.2", "f54": _TRADER, "f55": "A29", "f56": "A01", "f58": "A02",
    }, "f47", "f48"),
}

_GAS_CAPACITY = {
    "f2": "1", "f3": "ANI", "f5": _NOVEMBER, "f8": "ECRB-UA-20230601-900", "f10": "HC1", "f16": "2025-11-01T05:00:00Z",
    "f17": "2025-12-01T05:00:00Z", "f20": "62G", "f22": "KW1", "f23": "EUR", "f28": _BEREG, "f30": "Z02",
    "f31": _GAS_TSO,
}
_ANNEX4 = {
    "primary": [_GAS_CAPACITY | {
        "f1": "CAP-251020-01", "f4": "2025-10-20T10:05:00Z", "f6": "ZSO", "f7": _GAS_TSO, "f9": "590825",
        "f11": "590825-A01", "f12": "2025-10-20T10:00:00Z", "f13": "2025-10-20T07:00:00Z",
        "f14": "2025-10-20T09:30:00Z", "f15": "ZSW", "f18": "1200000", "f19": "Z06", "f21": "250000", "f24": "0.345",
        "f25": "Z07", "f26": "0.32", "f27": "0.025", "f29": "ZEP", "f33": "ECRB-UA-20230601-001", "f44": "8552448",
        "f45": "2", "f46": "0.025", "f47": "250000",
    }],
    "secondary": [_GAS_CAPACITY | {
        "f1": "CAP-251022-01", "f4": "2025-10-22T12:10:00Z", "f6": "ZSH", "f7": "ECRB-UA-20230601-001",
        "f9": "OTC-251022", "f11": "OTC-251022-01", "f12": "2025-10-22T12:00:00Z", "f15": "ZSZ", "f21": "80000",
        "f24": "0.36", "f33": "ECRB-UA-20230601-002", "f35": "A03", "f40": "0.345", "f41": "0.015",
        "f42": "ECRB-UA-20230601-001", "f43": "ECRB-UA-20230601-002",
    }],
}

_ANNEX6 = {
    "nomination": _points({
        "f1": "NOM-PL-UA-251014", "f2": "1", "f3": "A04", "f4": "A01", "f5": "A01", "f6": _UKRENERGO, "f7": "A04",
        "f8": _RECEIVER, "f9": "A32", "f10": "2025-10-13T13:35:00Z", "f11": "2025-10-13T21:00:00Z",
        "f12": "2025-10-14T21:00:00Z", "f13": _UKRAINE, "f14": "A03", "f15": "8716867000016", "f16": "A03",
        "f17": _UKRAINE, "f18": _POLAND, "f20": _TRADER, "f21": "19X-WISLA-HNDL-I", "f22": "A01",
        "f23": "CAI-251014-0007", "f24": "MAW", "f25": "2025-10-14T05:00:00Z", "f26": "2025-10-14T08:00:00Z",
        "f27": "PT60M", "event_time": "2025-10-13T13:30:00Z",
    }, "f28", "f29"),
}

_GAS_HEADER = {"f2": "1", "f4": "2025-10-15T07:00:00Z", "f5": _GAS_DAY, "f6": _GAS_TSO, "f7": "ZSO"}
_POINT = _GAS_HEADER | {"f8": _BEREG, "f9": "KW2", "f10": "Z02", "f11": _GAS_DAY}
_ANNEX7 = {
    "flow": [_POINT | {"f1": "FLOW-251014", "f3": "ANK", "f12": "98250400.5", "f13": "ZFA", "f14": "04G"}],
    "nomination": [_POINT | {"f1": "NOM-251014", "f3": "ANM", "f12": "98300000", "f13": "ZEY", "f14": "05G"}],
    "capacity": [_POINT | {
        "f1": "CAP-251014", "f3": "ANG", "f12": "103000000", "f15": "BEREG-IN-TECH", "f16": "ZSE", "f17": "ZEW",
        "f18": "ZEP",
    }],
    "unavailability": [_POINT | {
        "f1": "OUT-251014", "f3": "ANG", "f4": "2025-10-14T04:20:00Z", "f12": "20000000", "f15": "OUT-2025-0041",
        "f16": "ZSU", "f17": "ZFB", "f18": "ZEP", "f19": "2025-10-14T04:00:00Z", "f20": "2025-10-14T04:10:00Z",
        "f21": "62G",
    }],
}

_SHIPPER = _GAS_HEADER | {
    "f3": "ANJ", "f8": _GAS_TSO, "f9": _GAS_DAY, "f10": _BEREG, "f11": "Z02", "f13": "ECRB-UA-20230601-001",
    "f14": "UADNIPRO", "f15": _GAS_TSO, "f16": "39X-TISZA-GAZ-0H", "f17": "HUTISZA", "f18": "21X-HU-A-A0A0A-8",
    "f20": "KWH",
}
_ANNEX8 = {
    "nomination": [_SHIPPER | {
        "f1": "SHIP-NOM-251014", "f12": "ZEY", "f19": "4800000", "f21": "05G", "f22": "2025-10-13T11:42:00Z",
    }],
    "renomination": [_SHIPPER | {"f1": "SHIP-RENOM-251014", "f12": "ZFC", "f19": "5100000", "f21": "05G"}],
    "allocation": [_SHIPPER | {"f1": "SHIP-ALLOC-251014", "f12": "ZEZ", "f19": "5100000", "f21": "04G"}],
}

_STOCK = {
    "f1": "ECRB-UA-20230601-010", "f2": "2025-10-15T07:00:00Z", "f3": "2025-10-14T04:00:00Z",
    "f4": "2025-10-15T04:00:00Z",
}
_ANNEX9 = {
    "facility": [_STOCK | {
        "f5": _STORAGE, "f6": "UGS-251014", "f7": "8412650.5", "f8": "31240.5", "f9": "0", "f10": "30950000",
        "f11": "12400000", "f12": "18550000",
    }],
    "participant": [_STOCK | {"f6": "UGS-STOCK-251014", "f7": "15320.75", "f13": "ECRB-UA-20230601-001"}],
    "unavailability": [{
        "f1": "ECRB-UA-20230601-010", "f2": "2025-10-14T09:20:00Z", "f6": "UGS-OUT-2025-0012",
        "f14": "2025-10-14T09:00:00Z", "f15": "2025-10-20T04:00:00Z", "f16": "2025-10-23T04:00:00Z", "f17": "ESTIMATED",
        "f18": "50000", "f19": "12000", "f20": "0", "f21": "PLANNED", "f22": "Ремонт компресорної станції",
    }],
}
# fmt: on

EXAMPLES: dict[int, dict[str, list[Row]]] = {
    annex: {kind: [{"kind": kind} | row for row in rows] for kind, rows in kinds.items()}
    for annex, kinds in {3: _ANNEX3, 4: _ANNEX4, 6: _ANNEX6, 7: _ANNEX7, 8: _ANNEX8, 9: _ANNEX9}.items()
}
"""The rows of each example, by annex and kind, in their written form."""

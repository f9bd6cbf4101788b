"""The columns of a venue's trading log, which its reader takes and a profile can fill in."""

PRODUCT_COLUMNS = (
    "auction", "mechanism", "venue", "product", "commodity", "zone", "load", "delivery_start", "delivery_end",
    "currency", "opens", "closes",
)  # fmt: skip
EVENT_COLUMNS = (
    "event", "time", "order_id", "participant", "trader", "side", "initiator", "quantity", "price", "trade_id",
    "buy_order", "sell_order",
)  # fmt: skip
COLUMNS = PRODUCT_COLUMNS + EVENT_COLUMNS

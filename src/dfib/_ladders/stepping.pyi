from dfib._algebra.records import Term

class Shape:
    order: float
    lags: float
    limbs: float
    later: float
    start: float
    slope: float
    def __init__(self, term: Term) -> None: ...

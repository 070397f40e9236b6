"""What ordinary functions take and give. The engine converts few arguments, and takes a range for its first cell.

A signature has a letter for each argument, brackets round those that repeat, and after ">" a letter for the result.

One value:  n a number, i a whole number, t text, b TRUE or FALSE, d a date as text, v anything,
            k anything, but an error is the result, c a criterion, as in COUNTIF.
A range:    r as it is, T as text, N only its numbers,
            p a place, whose whole columns must stay whole, = one of the results, as in IF.
"""

from functools import cache
from typing import NamedTuple

ONE_VALUE = "nitbdvkc"

_SIGNATURES = {
    "(n)>n": """
        ABS ACOS ACOSH ACOT ACOTH ASIN ASINH ATAN ATAN2 ATANH BINOM.INV CEILING CEILING.MATH CEILING.PRECISE COMBIN COS
        COSH COT COTH CSC CSCH CUMIPMT CUMPRINC DATE DAY DAYS DDB DEGREES DOLLARDE DOLLARFR EDATE EFFECT EOMONTH EVEN
        EXP FACT FISHER FISHERINV FLOOR FLOOR.MATH FLOOR.PRECISE FV GAMMA GAMMA.INV GAMMAINV GAMMALN GAMMALN.PRECISE
        HOUR INT IPMT ISO.CEILING ISOWEEKNUM ISPMT LN LOG LOG10 LOGNORM.INV MINUTE MOD MONTH MROUND NOMINAL NORM.INV
        NORM.S.INV NORMINV NORMSDIST NORMSINV NPER ODD PDURATION PERMUT PMT POWER PPMT PV QUOTIENT RADIANS RATE ROUND
        ROUNDDOWN ROUNDUP RRI SEC SECH SECOND SIGN SIN SINH SLN SQRT STANDARDIZE SYD TAN TANH TIME TRUNC VALUE WEEKDAY
        WEEKNUM YEAR YEARFRAC
    """,
    "nnb>n": "DAYS360 EXPON.DIST EXPONDIST POISSON POISSON.DIST",
    "nnnb>n": """
        BINOM.DIST BINOMDIST GAMMA.DIST GAMMADIST LOGNORM.DIST NEGBINOM.DIST NORM.DIST NORMDIST WEIBULL WEIBULL.DIST
    """,
    "nb>n": "NORM.S.DIST",
    "nib>n": """
        CHIDIST CHIINV CHISQ.DIST CHISQ.DIST.RT CHISQ.INV CHISQ.INV.RT T.DIST T.DIST.2T T.DIST.RT T.INV T.INV.2T TINV
    """,
    "niib>n": "F.DIST F.DIST.RT F.INV F.INV.RT",
    "nni>n": "CONFIDENCE CONFIDENCE.NORM CONFIDENCE.T",
    "nnnni>n": "DB",
    "nnv>n": "DATEDIF",
    "ntt>n": "CONVERT",
    "d>n": "DATEVALUE",
    "v>n": "TIMEVALUE",
    "vtt>n": "NUMBERVALUE",
    "t>n": "CODE LEN UNICODE",
    "ttn>n": "FIND SEARCH",
    "(t)>t": "CLEAN CONCATENATE LOWER PROPER TRIM UPPER",
    "t(n)>t": "LEFT MID REPT RIGHT",
    "tttn>t": "SUBSTITUTE",
    "tnnt>t": "REPLACE",
    "nnb>t": "CHAR DOLLAR FIXED UNICHAR",
    "nnnbt>t": "ADDRESS",
    "kt>t": "TEXT",
    "tTnnnv": "TEXTAFTER TEXTBEFORE",
    "(T)>t": "CONCAT",
    "Tb(T)>t": "TEXTJOIN",
    "v>b": "ISBLANK ISERR ISERROR ISLOGICAL ISNA ISNONTEXT ISNUMBER ISTEXT NOT",
    "n>b": "ISEVEN ISODD",
    "tt>b": "EXACT",
    "(v)": "IFNA IFS",
    "k(v)": "SWITCH",
    "(=)": "IF IFERROR",
    "i(=)": "CHOOSE",
    "krn>n": "MATCH",
    "kr(n)>n": "XMATCH",
    "krnr": "HLOOKUP VLOOKUP",
    "krrrnn": "XLOOKUP",
    "krr": "LOOKUP",
    "p(n)": "INDEX OFFSET",
    "nrr>n": "RANK RANK.AVG RANK.EQ",
    "rn>n": "LARGE PERCENTILE PERCENTILE.EXC PERCENTILE.INC QUARTILE QUARTILE.EXC QUARTILE.INC SMALL",
    "nn(r)>n": "NETWORKDAYS NETWORKDAYS.INTL WORKDAY WORKDAY.INTL",
    "rcr>n": "AVERAGEIF SUMIF",
    "r(rc)>n": "AVERAGEIFS MAXIFS MINIFS SUMIFS",
    "(rc)>n": "COUNTIF COUNTIFS",
    "rrn>n": "XIRR",
    "N(n)>n": "IRR MIRR",
    "n(r)>n": "NPV",
    "rrbb": "LINEST LOGEST",
    "rrrb": "GROWTH TREND",
    "(n)": "SEQUENCE",
    "p>n": "COLUMN COLUMNS COUNTBLANK ROW ROWS",
    "(r)>n": """
        AVERAGE COUNT COUNTA DAVERAGE DCOUNT DCOUNTA DMAX DMIN DPRODUCT DSTDEV DSTDEVP DSUM DVAR DVARP GCD LCM MAX
        MEDIAN MIN MODE MODE.SNGL PRODUCT STDEV STDEV.P STDEV.S SUBTOTAL SUM SUMPRODUCT SUMX2MY2 SUMX2PY2 SUMXMY2
    """,
    "(r)>b": "AND OR",
}

# These take the array in place of an argument that takes one value only if it surely is one: cell by cell, their result
# would no longer be a reference.
GIVES_REFERENCE = {"CHOOSE", "INDEX"}
NEVER_CELL_BY_CELL = {"GROWTH", "LINEST", "LOGEST", "OFFSET", "SEQUENCE", "TREND"}
_MAY_GIVE_ARRAY = """
    FREQUENCY GROWTH HSTACK INDEX INDIRECT LET LINEST LOGEST MODE.MULT OFFSET RANDARRAY SEQUENCE TEXTSPLIT TREND VSTACK
"""
MAY_GIVE_ARRAY = set(_MAY_GIVE_ARRAY.split())

# By function and position, where the engine would take an omitted argument for zero.
DEFAULTS = {
    ("LINEST", 2): "TRUE",
    ("LOGEST", 2): "TRUE",
    ("GROWTH", 3): "TRUE",
    ("TREND", 3): "TRUE",
    ("TEXTJOIN", 1): "TRUE",
    ("ADDRESS", 2): "1",
    ("ADDRESS", 3): "TRUE",
}

LOSES_AN_ERROR = {"HLOOKUP", "SWITCH", "VLOOKUP"}  # in its first argument, and gives #N/A
TRENDS = {"GROWTH": 2, "LINEST": 1, "LOGEST": 1, "TREND": 2}  # how many lists of x it takes, which may be omitted

# These search for a root, and Excel stops at about seven digits.
ITERATING = {"IRR", "RATE", "XIRR", "YIELD"}


class Signature(NamedTuple):
    first: str
    repeated: str
    result: str

    def takes(self, position: int) -> str:
        if position < len(self.first):
            return self.first[position]
        return self.repeated[(position - len(self.first)) % len(self.repeated)]

    def letters(self, count: int) -> str:
        return (self.first + self.repeated * count)[:count]

    def singly(self, count: int) -> list[bool]:
        """Mark which of so many arguments take one value."""
        return [letter in ONE_VALUE for letter in self.letters(count)]


_OF = {name: text for text, names in _SIGNATURES.items() for name in names.split()}


@cache
def signature(function: str) -> Signature:
    arguments, _, result = _OF.get(function, "").partition(">")
    first, _, repeated = arguments.removesuffix(")").partition("(")
    return Signature(first, repeated or "r", result)

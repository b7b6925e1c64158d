"""Symbols, money, fractions, times and units, as the English words that people say for them.

A *way* is one reading, as words with spaces between. The empty way is silence.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from recognizer.lexicon import numbers

_SYMBOLS = {
    **{"&": "and", "+": "plus", "%": "percent", "@": "at", "=": "equals", "°": "degrees"},
    **{"#": "hash|pound|hashtag", "*": "star|asterisk|times", "×": "times|by", "÷": "divided by"},
    **{"<": "less than", ">": "greater than", "±": "plus or minus|plus minus", "√": "square root"},
    **{"/": "slash", "\\": "backslash", "|": "pipe|bar", "~": "tilde", "^": "caret|hat"},
    **{"♯": "sharp", "♭": "flat", "§": "section", "π": "pi", "μ": "micro|mu", "Ω": "ohms|omega"},
    **{"$": "dollar|dollars", "€": "euro|euros", "£": "pound|pounds", "¥": "yen", "¢": "cents"},
    **{"₹": "rupee|rupees", "²": "squared|two", "³": "cubed|three"},
}
_CURRENCIES = {  # one, several, and the same for its hundredth
    "$": ("dollar", "dollars", "cent", "cents"),
    "€": ("euro", "euros", "cent", "cents"),
    "£": ("pound", "pounds", "penny", "pence"),
    "¥": ("yen", "yen", "", ""),
    "₹": ("rupee", "rupees", "", ""),
}
_UNITS = {  # "(s)" marks the plural
    **{"mg": "milligram(s)", "g": "gram(s)", "kg": "kilogram(s)|kilo(s)", "lb": "pound(s)"},
    **{"μg": "microgram(s)", "mcg": "microgram(s)", "lbs": "pound(s)", "oz": "ounce(s)"},
    **{"ml": "milliliter(s)", "cl": "centiliter(s)", "l": "liter(s)", "gal": "gallon(s)"},
    **{"tsp": "teaspoon(s)", "tbsp": "tablespoon(s)", "kcal": "calorie(s)|kilo calorie(s)"},
    **{"mm": "millimeter(s)", "cm": "centimeter(s)", "m": "meter(s)|million|minute(s)"},
    **{"km": "kilometer(s)", "in": "inch(es)", "ft": "feet|foot", "yd": "yard(s)", "mi": "mile(s)"},
    **{"km/h": "kilometer(s) per hour|kilometer(s) an hour", "kph": "kilometer(s) per hour"},
    **{"mph": "mile(s) per hour|mile(s) an hour", "m/s": "meter(s) per second"},
    **{"ms": "millisecond(s)", "s": "second(s)", "sec": "second(s)", "min": "minute(s)"},
    **{"h": "hour(s)", "hr": "hour(s)", "hrs": "hour(s)", "k": "thousand", "db": "decibel(s)"},
    **{"hz": "hertz", "khz": "kilohertz", "mhz": "megahertz", "ghz": "gigahertz"},
    **{"v": "volt(s)", "w": "watt(s)", "kw": "kilowatt(s)", "kwh": "kilowatt hour(s)"},
    **{"a": "amp(s)", "kb": "kilobyte(s)", "mb": "megabyte(s)", "gb": "gigabyte(s)|gig(s)"},
    **{"tb": "terabyte(s)", "°c": "degree(s) celsius|degree(s)", "°": "degree(s)"},
    **{"°f": "degree(s) fahrenheit|degree(s)"},
}
_SCALES = {"k": "thousand", "m": "million", "b": "billion", "bn": "billion"}
_PARTS = {2: ["half"], 4: ["quarter", "fourth"]}

_AMOUNT = r"(?:[0-9]{1,3}(?:,[0-9]{3})+(?![0-9])|[0-9]+)(?:\.[0-9]+)?"
_UNIT = rf"(?i:{'|'.join(sorted(_UNITS, key=len, reverse=True))})(?![A-Za-z0-9'])"
_SCALE = r"(?i:thousand|million|billion|trillion|bn|[kmb])(?![A-Za-z0-9'])"
_CURRENCY = f"[{''.join(_CURRENCIES)}]"
_FRACTION = r"(?<![0-9/])[0-9]{1,3}/[0-9]{1,3}(?![0-9/])"
_TOKEN = re.compile(
    rf"(?:{_CURRENCY} ?{_AMOUNT}(?: {_SCALE})?"
    rf"|[0-9] (?=(?!a\b){_UNIT}|{_CURRENCY}(?![0-9])|{_FRACTION})|\S)+"
)
_PIECE = re.compile(
    rf"(?P<money>(?P<sign>{_CURRENCY}) ?(?P<sum>{_AMOUNT})(?: ?(?P<scale>{_SCALE}))?"
    rf"|(?P<sum_before>{_AMOUNT}) ?(?P<sign_after>{_CURRENCY}))"
    rf"|(?P<fraction>(?:(?P<integer>[0-9]+) )?(?P<ratio>{_FRACTION}))"
    r"|(?P<time>(?P<hour>[0-2]?[0-9]):(?P<minute>[0-5][0-9])(?![0-9]))"
    r"|(?P<decade>(?P<tens>(?:[12][0-9])?[1-9]0)'?s(?![A-Za-z]))"
    r"|(?P<decimal>(?<![A-Za-z.])\.(?P<digits>[0-9]+))"
    rf"|(?P<number>(?i:{numbers.NUMBER.pattern}))"
    rf"|(?P<unit>(?<=[0-9]) ?{_UNIT})"
    r"|(?P<letters>[A-Za-z]+(?:'[A-Za-z]+)*)"
    r"|(?P<mark>.)"
)


@dataclass(frozen=True)
class TokenPart:
    """Part of a token, and its `ways`, the most usual first.

    `letters` are still to be looked up, or spelled out, as one more reading. A piece with neither
    is a mark that has no words.
    """

    text: str
    ways: tuple[str, ...] = ()
    letters: str = ""


def tokens(text: str) -> list[str]:
    """The text divided at spaces, other than those inside "20 mg", "1 1/2" or "$5 million"."""
    return _TOKEN.findall(text)


def pieces(token: str) -> Iterator[TokenPart]:
    """A token without accents, divided into what is said in turn."""
    for match in _PIECE.finditer(token):
        text, before, after = match[0].strip(), token[: match.start()], token[match.end() :]
        if match["letters"]:
            in_a_code = len(text) <= 3 and (before[-1:].isdigit() or after[:1].isdigit())  # co2
            letters = text.upper() if in_a_code else text
            yield TokenPart(text, _ways_of_letters(text, before, after), letters)
        elif match["unit"]:
            ways = _unit(text.lower(), is_one=bool(re.search(r"(?<![0-9.,])1$", before)))
            letters = text.lstrip("°").replace("/", "")
            if text.startswith("°"):
                ways, letters = (*ways, f"{ways[-1]} {letters.lower()}"), ""
            yield TokenPart(text, ways, letters)
        elif match["mark"]:
            said = _ways_of_mark(text, before, after)
            yield TokenPart(text, tuple(said.split("|")) if said else ())
        else:
            yield TokenPart(text, tuple(_ways_of_figures(match)))


def _ways_of_letters(letters: str, before: str, after: str) -> tuple[str, ...]:
    if letters.lower() == "x" and before[-1:].isdigit():
        return ("by", "times") if after[:1].isdigit() else ("times",)
    if re.fullmatch("(?=..)X{0,3}(IX|IV|V?I{0,3})", letters):
        value = _roman_value(letters)
        return _number(str(value))[0], f"the {_number(f'{value}th')[0]}"
    is_abbreviation = len(letters) > 1 and not re.search("[aeiouy]", letters.lower())
    if is_abbreviation and letters.lower() in _UNITS:
        return _unit(letters.lower(), is_one=False)
    return ()


def _roman_value(numeral: str) -> int:
    value = sum({"X": 10, "V": 5, "I": 1}[letter] for letter in numeral)
    return value - 2 if numeral.endswith(("IV", "IX")) else value


def _ways_of_mark(mark: str, before: str, after: str) -> str:
    """With "|" between them."""
    left, right = before[-1:], after[:1]
    between_digits = left.isdigit() and right.isdigit()
    if mark == "#" and (left.isalpha() or right.isdigit()):
        return "number|hash" if right.isdigit() else "sharp|hash"
    if mark == "-" and right.isdigit() and not left.isalnum():
        return "minus|negative"
    if mark == "-" and (between_digits or not left + right):
        return "|minus|dash|to" if not left else "|to|minus|dash"
    if mark == ":" and between_digits:
        return "|to|by"
    if mark == "." and right.isalnum() and left != ".":
        return "|dot" if left else "dot|"
    if mark == "/" and left and right:
        return "|slash|per" if re.search("[0-9]", before) else "|slash|or"
    if mark == "^" and right.isdigit():
        return "to the|to the power of"
    if mark == "~" and right.isdigit():
        return "about|tilde"
    return _SYMBOLS.get(mark, "")


def _ways_of_figures(match: re.Match[str]) -> list[str]:
    if match["money"]:
        amount, sign = match["sum"] or match["sum_before"], match["sign"] or match["sign_after"]
        return _money(amount, sign, (match["scale"] or "").lower())
    if match["fraction"]:
        return _fraction(match["integer"], *map(int, match["ratio"].split("/")))
    if match["time"]:
        return _time(int(match["hour"]), int(match["minute"]))
    if match["decade"]:
        tens = _number(match["tens"])[-1]
        decade = f"{tens[:-1]}ies" if tens.endswith("y") else f"{tens}s"
        return [decade, f"{_number(match['tens'])[0]} seconds"]
    if match["decimal"]:
        digits = " ".join(numbers.digit_by_digit(match["digits"]))
        return [f"point {digits}", f"dot {digits}"]
    return _number(match[0].lower())


def _number(written: str | int) -> list[str]:
    match = numbers.NUMBER.fullmatch(str(written))
    assert match is not None
    return [" ".join(way) for way in numbers.readings(match)]


def _unit(unit: str, *, is_one: bool) -> tuple[str, ...]:
    return tuple(re.sub(r"\((e?s)\)", "" if is_one else r"\1", _UNITS[unit]).split("|"))


def _money(amount: str, sign: str, scale: str) -> list[str]:
    one, several, hundredth, hundredths = _CURRENCIES[sign]
    whole, _, cents = amount.partition(".")
    if scale:
        figure = f"{_number(amount)[0]} {_SCALES.get(scale, scale)}"
        return [f"{figure} {several}", figure, f"{_number(amount)[0]} {scale}"]
    if cents.strip("0") and (len(cents) != 2 or not hundredth):
        return [f"{_number(amount)[0]} {several}"]
    name, figure = one if whole == "1" else several, _number(whole)[0]
    if not cents.strip("0"):
        return [f"{figure} {name}", f"a {name}" if whole == "1" else f"{figure} {one}"]
    rest = _number(int(cents))[0]
    change = f"{rest} {hundredth if cents == '01' else hundredths}"
    if not whole.strip("0"):
        return [change]
    ways = [f"{name} {rest}", f"{name} and {change}", f"{name} {change}", _as_minutes(int(cents))]
    return [f"{figure} {way}" for way in ways]


def _fraction(integer: str | None, top: int, bottom: int) -> list[str]:
    above, below = _number(top)[0], _number(bottom)[0]
    ways = [f"{above} {link} {below}" for link in ("", "over", "slash", "out of")]
    if 0 < top < bottom:
        parts = _PARTS.get(bottom) or [_number(f"{bottom}th")[0].removeprefix("one ")]
        counts = ["one", "an" if parts[0].startswith("e") else "a"] if top == 1 else [above]
        named = [f"{count} {part}{'s' * (top > 1)}" for part in parts for count in counts]
        ways = [*named, *(["half"] if bottom == 2 else []), *ways[1:3], ways[0]]
    if integer:
        return [f"{_number(integer)[0]} and {way}" for way in ways[:4] if way != "half"]
    return ways


def _time(hour: int, minute: int) -> list[str]:
    name = _number(hour)[0]
    if minute == 0:
        return [f"{name} o'clock", name, f"{name} hundred"]
    ways = [f"{name} {_as_minutes(minute)}"]
    if part := {15: "quarter", 30: "half"}.get(minute):
        ways.append(f"{part} past {name}")
    return ways


def _as_minutes(count: int) -> str:
    return f"{'oh ' * (count < 10)}{_number(count)[0]}"

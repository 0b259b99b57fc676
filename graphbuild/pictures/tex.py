"""Text as LaTeX that only prints it. It is ASCII, and needs no package and no font but Computer Modern."""

import unicodedata


def _spelled(characters: str, names: str, form: str = "$\\%s$") -> dict[str, str]:
    return {c: form % name for c, name in zip(characters, names.split(), strict=True)}


_ACCENTS = _spelled("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308", "` ' ^ ~ = u . \"", "\\%s")
_ACCENTS |= _spelled("\u030a\u030b\u030c\u0323\u0327\u0331", "r H v d c b", "\\%s")
_SPELLED = {
    **{c: rf"\texttt{{\char{ord(c)}}}" for c in '"$<>\\^_{|}~'},  # every typewriter font has these where ASCII has
    **{c: "\\" + c for c in "#%&"},
    **{c: f"{{{c}}}" for c in "-',!?:;"},  # these would join in ligatures, or babel may give them a meaning
    **_spelled("αβγδεζηθικλμµνξ", "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu mu nu xi"),
    **_spelled("πρςστυφχψω", "pi rho varsigma sigma tau upsilon varphi chi psi omega"),
    **_spelled("ΓΔΘΛΞΠΣΥΦΨΩ", "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"),
    **_spelled("οΑΒΕΖΗΙΚΜΝΟΡΤΧ", "o A B E Z H I K M N O P T X", "%s"),
    **_spelled("×±·∞≤≥≠≈→∩∪∈⊕⊙ℓ†′", "times pm cdot infty leq geq neq approx to cap cup in oplus odot ell dagger prime"),
    **_spelled("ßæÆœŒøØłŁı…", "ss ae AE oe OE o O l L i dots", "{\\%s}"),
    **_spelled("–—‘’“”", "-- --- ` ' `` ''", "{%s}"),
    **{c: f"$_{k}$" for k, c in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{c: f"$^{k}$" for k, c in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{"−": "$-$", "°": r"$^\circ$", "`": r"\`{}"},  # at the place of the last, a font has a quotation mark
}
# XeTeX and LuaTeX take any character from the font in use. pdfTeX shows its number.
OTHER = r"\gbchar"
DEFINITION = rf'\providecommand{OTHER}[1]{{\ifdefined\Umathchar\symbol{{"#1}}\else\scalebox{{0.5}}[1]{{[#1]}}\fi}}'


def as_tex(text: str) -> str:
    return "".join(map(_character, unicodedata.normalize("NFC", text)))


def _character(c: str) -> str:
    if c in _SPELLED or " " <= c <= "~":
        return _SPELLED.get(c, c)
    base, mark = (parts := unicodedata.normalize("NFD", c))[0], parts[1:]
    if base in "αεηιουω" and mark == "\u0301":
        return rf"$\acute{{{_SPELLED[base].strip('$')}}}$"
    if not (base.isascii() and base.isalpha() and mark in _ACCENTS):
        return f"{OTHER}{{{ord(c):04X}}}"
    is_dotless = base in "ij" and unicodedata.combining(mark) == 230  # under an accent above
    return _ACCENTS[mark] + "{" + "\\" * is_dotless + base + "}"

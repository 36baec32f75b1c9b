"""Any text as LaTeX source that compiles without a package."""

import re
import unicodedata

GREEK_NAMES = (
    "alpha beta gamma delta varepsilon epsilon zeta eta theta vartheta iota kappa lambda mu mu nu "
    "xi pi varpi rho varrho sigma varsigma tau upsilon varphi phi chi psi omega Gamma Delta Delta "
    "Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
GREEK = dict(zip("αβγδεϵζηθϑικλμµνξπϖρϱσςτυφϕχψωΓΔ∆ΘΛΞΠΣΥΦΨΩ", GREEK_NAMES.split()))
# TeX has no commands for the Greek letters that look like Latin ones.
LOOK_ALIKES = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo"))
SIGN_NAMES = "pm times div cdot leq geq neq approx infty partial nabla surd to gets"
SIGNS = dict(zip("±×÷·≤≥≠≈∞∂∇√→←", SIGN_NAMES.split()))
SPELLED = {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    '"': r'\texttt{"}',
    "[": "{[}",  # at a row's start, it and the star would belong to the \\ before
    "*": "{*}",
    "°": r"${}^\circ$",
    "\N{MINUS SIGN}": "$-$",
    **{sign: f"\\{sign}" for sign in "#$%&_{}"},
    **{sign: f"${sign}$" for sign in "<>|"},
    **{letter: f"$\\{name}$" for letter, name in {**GREEK, **SIGNS}.items()},
    **{raised: f"${{}}^{digit}$" for digit, raised in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{lowered: f"${{}}_{digit}$" for digit, lowered in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **LOOK_ALIKES,
}

# What pdflatex sets as it is in its default font encoding, OT1.
AS_IT_IS = re.compile("(?![ÐÞðþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲų])[ -~À-žȘ-ț\u2013\u2014\u2018\u2019“”…]")

# \ressacletter{LETTER}{CODE} sets the letter in XeTeX and LuaTeX, or where the document has loaded
# a font encoding for it. Elsewhere it sets the code point.
LETTER_COMMAND = r"\ressacletter"
LETTER_DEFINITION = (
    r"\providecommand{\ressacletter}[2]{\ifdefined\Umathchar #1\else"
    r"\ifnum\pdfstrcmp{\encodingdefault}{OT1}=0 [U+#2]\else"
    r"\ifcsname u8:\detokenize{#1}\endcsname #1\else[U+#2]\fi\fi\fi}%"
)


def spell(letter: str) -> str:
    if letter in SPELLED or AS_IT_IS.match(letter):
        return SPELLED.get(letter, letter)
    code = f"{ord(letter):04X}"
    return f"{LETTER_COMMAND}{{{letter}}}{{{code}}}" if letter.isprintable() else f"{{[}}U+{code}]"


def text(words: str) -> str:
    return "".join(map(spell, unicodedata.normalize("NFC", " ".join(words.split()))))


def foreign_letters(source: str) -> str:
    """Those that `text` left to the document's fonts."""
    return "".join(dict.fromkeys(re.findall(re.escape(LETTER_COMMAND) + r"\{(.)\}\{", source)))

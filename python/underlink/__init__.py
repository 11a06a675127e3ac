"""An exact weighted chart parser for pregroup grammars, CFG, LCFRS and the Lambek calculus.

>>> import underlink
>>> underlink.parse("Alice loves Bob").best.types
('n', 'n.r s n.l', 'n')

The modules `underlink.arrays`, `.discopy`, `.lambeq`, `.nltk`, `.tokens` and `.torch` each need their library.
"""

from underlink._dependencies import Dependencies, Dependency
from underlink._grammar import Grammar, Rule
from underlink._learning import (
    DependencyScores,
    PhraseScores,
    Scores,
    read_corpus,
    reestimate,
    score,
    score_dependencies,
    score_phrases,
    train,
)
from underlink._native import VERSION as _VERSION
from underlink._native import split_sentences, tokenize
from underlink._parses import Origin, Parse, Reading, Reduction, Tree
from underlink._parsing import (
    Reduct,
    Row,
    Sequent,
    analyze,
    evaluate,
    generate,
    iter_parses,
    parse,
    parse_batch,
    parse_file,
    prove,
    reduce,
    reduct,
    report,
)
from underlink._prefix import Prefix, prefix
from underlink._result import Marginals, Result
from underlink._semiring import Semiring, Step
from underlink.errors import (
    DivergesError,
    Error,
    FileError,
    InputError,
    InputWarning,
    LimitError,
    NoParseError,
    UndecidedError,
    UnsupportedError,
)

__version__ = _VERSION
__all__ = [
    "Dependencies",
    "Dependency",
    "DependencyScores",
    "DivergesError",
    "Error",
    "FileError",
    "Grammar",
    "InputError",
    "InputWarning",
    "LimitError",
    "Marginals",
    "NoParseError",
    "Origin",
    "Parse",
    "PhraseScores",
    "Prefix",
    "Reading",
    "Reduct",
    "Reduction",
    "Result",
    "Row",
    "Rule",
    "Scores",
    "Semiring",
    "Sequent",
    "Step",
    "Tree",
    "UndecidedError",
    "UnsupportedError",
    "analyze",
    "evaluate",
    "generate",
    "iter_parses",
    "parse",
    "parse_batch",
    "parse_file",
    "prefix",
    "prove",
    "read_corpus",
    "reduce",
    "reduct",
    "reestimate",
    "report",
    "score",
    "score_dependencies",
    "score_phrases",
    "split_sentences",
    "tokenize",
    "train",
]

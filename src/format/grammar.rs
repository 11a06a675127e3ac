//! Opening a grammar of any format, with the doubts that it raises.

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use crate::__private::quote;
use crate::plumbing::FILE;
use crate::plumbing::{
    FEATURES, extension, is_rustomata, likely_format, lint_dictionary, lint_lexicon, lint_rules, read_discodop, unzip,
};
use crate::plumbing::{declared_encoding, foreign_format, read_gbnf, read_gr, read_jsgf, refusal};
use crate::tagger::Model;
use crate::text::{Encoding, Lines};
use crate::{Error, Grammar, Result, Warning, lcfrs};

pub(super) const EXTENSIONS: [&str; 10] =
    ["pg", "lambek", "cfg", "pcfg", "pmcfg", "mcfg", "gbnf", "rules", "model", "fcfg"];
/// Grammars of any format have these too, so they count only where the text is in no other.
const LOOSE_EXTENSIONS: [&str; 7] = ["gr", "gram", "jsgf", "bnf", "lark", "grxml", "ccg"];

/// Reads grammars as [`Grammar::open`] does, with options, and says what in them looks like a slip.
///
/// ```
/// use underlink::format::GrammarReader;
///
/// let loaded = GrammarReader::default().read("S -> NP 'hums'\nNp -> 'Ida'")?;
/// assert_eq!(loaded.format, "cfg");
/// assert_eq!(loaded.warnings[0].to_string(), "line 1: `NP` has no rule; did you mean `Np`?");
/// # Ok::<(), underlink::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct GrammarReader {
    format: Option<String>,
    encoding: Option<Encoding>,
    lexicon: Option<PathBuf>,
    /// The file that is being read.
    path: Option<PathBuf>,
}

/// A grammar, and what it was read from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LoadedGrammar {
    /// The grammar.
    pub grammar: Grammar,
    /// A guessed encoding, and what [`Grammar::warnings`] finds, each with its place.
    pub warnings: Vec<Warning>,
    /// The extension of its format, such as `"pg"`.
    pub format: String,
    /// Its text, which is empty for a model.
    pub text: String,
    /// The text of a disco-dop grammar's lexicon.
    pub lexicon: Option<String>,
}

impl GrammarReader {
    /// The extension of the format, in place of the file's own. With neither, the text shows it.
    #[must_use]
    pub fn format(self, format: Option<&str>) -> Self {
        Self { format: format.map(|format| format.trim_start_matches('.').to_lowercase()), ..self }
    }

    /// The encoding of files that are not UTF-8.
    #[must_use]
    pub fn encoding(self, encoding: Option<Encoding>) -> Self {
        Self { encoding, ..self }
    }

    /// The lexicon of a grammar of disco-dop or BitPar.
    #[must_use]
    pub fn lexicon(self, lexicon: Option<PathBuf>) -> Self {
        Self { lexicon, ..self }
    }

    /// Reads a file or pipe, once. `english` and `english-small` are the built-in models.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<LoadedGrammar> {
        let path = path.as_ref();
        if let Some(model) = path.to_str().filter(|_| self.lexicon.is_none()).and_then(Model::built_in) {
            return model.map(LoadedGrammar::model);
        }
        let own = Some(extension(path)).filter(|own| EXTENSIONS.contains(&own.as_str()));
        let reader = Self { format: self.format.clone().or(own), path: Some(path.into()), ..self.clone() };
        let file = File::open(path).map_err(|error| Error::from(error).in_file(path.display()))?;
        reader.stream(file, &path.display().to_string())
    }

    /// Reads a stream, which errors and warnings call `name`.
    pub fn stream(&self, source: impl Read + Send + 'static, name: &str) -> Result<LoadedGrammar> {
        let read = || {
            if self.format.as_deref() == Some("model") && self.lexicon.is_none() {
                let mut bytes = Vec::new();
                if unzip(source)?.take(FILE as u64 + 1).read_to_end(&mut bytes)? > FILE {
                    return Err(Error::limit(format!("the file is larger than {} MiB", FILE >> 20)));
                }
                return Model::from_bytes(&bytes).map(LoadedGrammar::model);
            }
            let mut lines = self.lines(source)?;
            let mut loaded = self.read(lines.rest()?)?;
            loaded.warnings.splice(..0, lines.take_warning());
            loaded.warnings = loaded.warnings.into_iter().map(|warning| warning.in_file(name)).collect();
            Ok(loaded)
        };
        read().map_err(|error: Error| error.in_file(name))
    }

    /// Reads a text.
    pub fn read(&self, text: impl Into<String>) -> Result<LoadedGrammar> {
        let text = text.into();
        if let Some(path) = &self.lexicon {
            let mut lines = Lines::open_as(path, self.encoding)?;
            let lexicon = lines.rest().map_err(|error| error.in_file(path.display()))?;
            let grammar = Grammar::Lcfrs(read_discodop(&text, &lexicon, path.display())?);
            let warnings = Vec::from_iter(lines.take_warning().map(|warning| warning.in_file(path.display())));
            return Ok(LoadedGrammar { grammar, warnings, format: "rules".into(), text, lexicon: Some(lexicon) });
        }
        let format = self.format_of(&text)?;
        let mut warnings = Vec::new();
        let grammar = match format.as_str() {
            "jsgf" => self.jsgf(&text, &mut warnings)?,
            _ => read_grammar(&text, &format)?,
        };
        // Advice that rests on the text is for the notations that have quotes and `%start`.
        warnings.extend(lint(&grammar, if matches!(format.as_str(), "gr" | "jsgf" | "gbnf") { "" } else { &text }));
        Ok(LoadedGrammar { warnings, grammar, format, text, lexicon: None })
    }

    /// The lines of a grammar, which may name its own encoding.
    fn lines(&self, source: impl Read + Send + 'static) -> Result<Lines> {
        const HEAD: u64 = 1 << 16;
        let (mut source, mut head) = (unzip(source)?, Vec::new());
        source.by_ref().take(HEAD).read_to_end(&mut head)?;
        let encoding = self.encoding.or_else(|| declared_encoding(&head));
        Lines::new_as(Cursor::new(head).chain(source), encoding)
    }

    fn format_of(&self, text: &str) -> Result<String> {
        if let Some(format) = &self.format {
            return Ok(dialect(text, format).into());
        }
        let likely = likely_format(text);
        let own = self.path.as_deref().map(extension).filter(|own| LOOSE_EXTENSIONS.contains(&own.as_str()));
        if let Some(own) = own {
            // Lark's rules can pass for a dictionary's entries.
            let is_lark = own == "lark" && text.contains("start:");
            let fits = |likely: &&str| matches!(*likely, "gr" | "jsgf" | "gbnf") || read_grammar(text, likely).is_ok();
            return Ok(likely.filter(|_| !is_lark).filter(fits).unwrap_or(dialect(text, &own)).into());
        }
        match likely.or_else(|| foreign_format(text)) {
            Some(format) => Ok(format.into()),
            // The error of a dictionary at least has a place.
            None => read_grammar(text, "pg")
                .map(|_| "pg".into())
                .map_err(|error| error.advised(format!("if this is no dictionary, {}", choices()))),
        }
    }

    /// Reads JSGF with its imports, whose guessed encodings go to `warnings`.
    fn jsgf(&self, text: &str, warnings: &mut Vec<Warning>) -> Result<Grammar> {
        let mut open = |path: &Path| {
            let mut lines = self.lines(File::open(path)?)?;
            let text = lines.rest();
            warnings.extend(lines.take_warning().map(|warning| warning.in_file(path.display())));
            text
        };
        let folder = self.path.as_deref().and_then(Path::parent);
        read_jsgf(text, folder, &mut open).map(Grammar::Lcfrs).map_err(|error| foreign(text).unwrap_or(error))
    }
}

impl Grammar {
    /// Reads a file, whose extension names its format. `english` and `english-small` are the built-in models.
    ///
    /// A [`GrammarReader`] has more options, and gives warnings too.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Ok(GrammarReader::default().open(path)?.grammar)
    }

    /// Reads disco-dop's two files.
    pub fn open_with_lexicon(rules: impl AsRef<Path>, lexicon: impl AsRef<Path>) -> Result<Self> {
        Ok(GrammarReader::default().lexicon(Some(lexicon.as_ref().into())).open(rules)?.grammar)
    }

    /// Reads a text in the format that has this extension, such as `"pg"`.
    pub fn read(text: &str, extension: &str) -> Result<Self> {
        read_grammar(text, extension)
    }

    /// What looks like a slip, such as a symbol with no rule, or a target that no entry gives.
    pub fn warnings(&self) -> Vec<Warning> {
        lint(self, "")
    }
}

impl LoadedGrammar {
    fn model(model: Model) -> Self {
        let (grammar, format) = (Grammar::Model(model), "model".into());
        Self { grammar, warnings: Vec::new(), format, text: String::new(), lexicon: None }
    }
}

fn choices() -> &'static str {
    "use .pg, .lambek, .cfg, .pcfg, .pmcfg, .mcfg, .gr, .gram, .gbnf, .rules or .model, or give one to --grammar-format"
}

/// The format that a name stands for. People call any context-free grammar a `.cfg`.
fn dialect<'a>(text: &str, extension: &'a str) -> &'a str {
    match extension {
        "gram" => "jsgf",
        "cfg" | "pcfg" => {
            likely_format(text).filter(|likely| matches!(*likely, "gr" | "jsgf" | "gbnf")).unwrap_or(extension)
        }
        _ => extension,
    }
}

/// The error for a text that could not be read, if it is in a known format of some other tool.
fn foreign(text: &str) -> Option<Error> {
    foreign_format(text).and_then(refusal)
}

/// Reads a text in the format that has this extension.
fn read_grammar(text: &str, extension: &str) -> Result<Grammar> {
    let (grammar, family) = match dialect(text, extension) {
        "jsgf" => return GrammarReader::default().jsgf(text, &mut Vec::new()),
        "gr" => (read_gr(text).map(Grammar::Lcfrs), "gr"),
        "gbnf" => (read_gbnf(text).map(Grammar::Lcfrs), "gbnf"),
        "pg" => (text.parse().map(Grammar::Pregroup), "pg"),
        "lambek" => (text.parse().map(Grammar::Lambek), "lambek"),
        "cfg" | "pcfg" if !is_rustomata(text) => (lcfrs::Grammar::from_nltk(text).map(Grammar::Lcfrs), "cfg"),
        "cfg" | "pcfg" | "pmcfg" | "mcfg" => (lcfrs::Grammar::from_pmcfg(text).map(Grammar::Lcfrs), "pmcfg"),
        "fcfg" => return Err(Error::input(FEATURES)),
        "rules" => return Err(Error::input("disco-dop's rules need their lexicon; give it with --lexicon")),
        _ => {
            let cause = format!("the extension {} names no grammar format; {}", quote(extension), choices());
            return Err(refusal(extension).unwrap_or_else(|| Error::input(cause)));
        }
    };
    grammar.map_err(|error| match likely_format(text) {
        Some(likely) if likely != family && read_grammar(text, likely).is_ok() => {
            error.advised(format!("this is a .{likely} grammar, and was read as .{extension}"))
        }
        _ => foreign(text).unwrap_or(error),
    })
}

/// What looks like a slip in a grammar that was read from `text`, in the order of its lines.
fn lint(grammar: &Grammar, text: &str) -> Vec<Warning> {
    match grammar {
        Grammar::Pregroup(dictionary) => lint_dictionary(dictionary, text),
        Grammar::Lambek(lexicon) => lint_lexicon(lexicon, text),
        Grammar::Lcfrs(grammar) => lint_rules(grammar, text),
        Grammar::Model(_) => Vec::new(),
    }
}

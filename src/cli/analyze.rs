//! `underlink analyze`

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::input::{ColumnOption, Input};
use super::options::{BudgetOptions, GrammarOptions, Plain};
use super::{Run, Status, Warned, tell};
use crate::draw::visible;
use crate::format::read_tagged;
use crate::pregroup::{Analysis, CriticalBound, Survey};
use crate::{Error, Grammar, Sentence, lcfrs};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    grammar: GrammarOptions,
    /// A corpus to observe: one sentence a line, or tagged sentences, which need no grammar
    #[arg(short, long, value_name = "CORPUS", required_unless_present = "grammar")]
    input: Option<PathBuf>,
    #[command(flatten)]
    column: ColumnOption,
    /// With no corpus, observe all sentences of up to N words [default: what takes about a second]
    #[arg(long, value_name = "N", conflicts_with = "input")]
    max_length: Option<usize>,
    /// The form of the output
    #[arg(long, value_enum, default_value_t)]
    format: Plain,
    #[command(flatten)]
    budget: BudgetOptions,
}

pub fn run(arguments: Arguments) -> Run {
    let (options, budget) = (&arguments.grammar, arguments.budget.budget());
    let grammar = options.grammar.as_ref().map(|_| options.load()).transpose()?;
    let dictionary = match &grammar {
        Some(Grammar::Pregroup(dictionary)) => Some(dictionary),
        Some(Grammar::Lcfrs(grammar)) if arguments.input.is_none() && arguments.max_length.is_none() => {
            let (analysis, out) = (grammar.analyze(&budget)?, &mut io::stdout().lock());
            match arguments.format {
                Plain::Json => writeln!(out, "{}", serde_json::to_string(&analysis).map_err(io::Error::from)?)?,
                Plain::Text => write_rules(out, &analysis)?,
            }
            return Ok(Status::Complete);
        }
        Some(Grammar::Lcfrs(_)) => {
            return Err(Error::unsupported("--input and --max-length are for a pregroup dictionary").into());
        }
        Some(_) => return Err(Error::unsupported("analyze needs a pregroup dictionary, a CFG or an LCFRS").into()),
        None => None,
    };
    let mut survey = dictionary.map(Survey::under).unwrap_or_default();
    let (mut status, mut length) = (Status::Complete, None);
    if let (Some(dictionary), None) = (dictionary, &arguments.input) {
        let length = *length.insert(arguments.max_length.unwrap_or_else(|| dictionary.quick_survey_length()));
        survey = dictionary.survey(length, &budget)?;
    } else {
        let (path, layout) = (arguments.input.as_deref(), arguments.column.layout());
        options.check_input(path)?;
        let (lines, origin) = Input::open(Vec::new(), path, options.encoding(), Some(layout))?.lines();
        let (targets, mut warned) = (options.targets()?, Warned::default());
        for line in lines {
            let number = line.as_ref().map_or(0, |line| line.line);
            let sentence = line.and_then(|line| {
                let sentence = match &grammar {
                    Some(grammar) if line.is_text() || !origin.is_tagged() => options.sentence(grammar, &line, &budget),
                    _ => read_tagged(&line.text).map(Sentence::Pregroup),
                };
                warned.warn(&origin.warnings(&line, sentence.as_ref().ok(), &budget));
                sentence.map_err(|error| line.place(error))
            });
            let observed = sentence.and_then(|sentence| {
                let Sentence::Pregroup(mut sentence) = sentence else { return Ok(()) };
                targets.iter().for_each(|targets| sentence.set_targets(targets.clone()));
                survey.add(&sentence, &budget)
            });
            if let Err(error) = observed {
                tell(format_args!("error: {}", origin.place(error, number)));
                status = Status::Failed;
            }
        }
    }
    let (analysis, out) = (dictionary.map(|dictionary| dictionary.analyze_within(&budget)), &mut io::stdout().lock());
    match arguments.format {
        Plain::Json => writeln!(out, "{}", json!({"proved": analysis, "observed": survey, "max_length": length}))?,
        Plain::Text => {
            analysis.iter().try_for_each(|analysis| write_proved(out, analysis))?;
            write_observed(out, &survey, length)?;
        }
    }
    Ok(status)
}

fn write_rules(out: &mut impl Write, analysis: &lcfrs::Analysis) -> io::Result<()> {
    const MOST_NAMES: usize = 20;
    let list = |names: &[String]| match names.len() {
        0 => "none".into(),
        1..=MOST_NAMES => visible(&names.join(" ")).into_owned(),
        all => format!("{} and {} more", visible(&names[..MOST_NAMES].join(" ")), all - MOST_NAMES),
    };
    let lcfrs::Analysis { rules, nonterminals, words, fan_out, log_total, .. } = *analysis;
    writeln!(out, "{rules} rules, {nonterminals} nonterminals, {words} words; fan-out {fan_out}")?;
    writeln!(out, "  undefined       {}", list(&analysis.undefined))?;
    writeln!(out, "  unreachable     {}", list(&analysis.unreachable))?;
    writeln!(out, "  derive nothing  {}", list(&analysis.unproductive))?;
    writeln!(out, "  can be empty    {}", list(&analysis.nullable))?;
    let cycles: Vec<String> = analysis.cycles.iter().map(|cycle| format!("{{{}}}", list(cycle))).collect();
    writeln!(out, "  cycles          {}", list(&cycles))?;
    let verdict = match (analysis.proper, analysis.consistent) {
        (true, true) => "a consistent PCFG",
        (true, false) => "the rules' weights sum to 1, but the sentences' do not: the PCFG is not consistent",
        (false, _) => "no PCFG, since some nonterminal's weights do not sum to 1",
    };
    writeln!(out, "  total weight    {:.6} (log {log_total:.6}): {verdict}", log_total.exp())
}

fn write_proved(out: &mut impl Write, analysis: &Analysis) -> io::Result<()> {
    let critical: Vec<String> = analysis.critical_types.iter().map(ToString::to_string).collect();
    writeln!(out, "Proved from the types, for every sentence:")?;
    writeln!(out, "  complexity      {}", analysis.complexity)?;
    writeln!(out, "  critical types  {}", if analysis.linear { "none".into() } else { critical.join(", ") })?;
    let linear =
        if analysis.linear { "yes: lazy parsing finds the one irreducible form of each string of types" } else { "no" };
    writeln!(out, "  linear          {linear}")?;
    let meaning = match analysis.critical_bound {
        CriticalBound::Finite(0) => "no link ends in a critical type",
        CriticalBound::Finite(_) => "the longest link that ends in a critical type",
        CriticalBound::Unbounded => "links that end in a critical type can be of any length",
        _ => "finding it needs a larger --max-memory or --timeout",
    };
    writeln!(out, "  bound K         {}: {meaning}\n", analysis.critical_bound)
}

fn write_observed(out: &mut impl Write, survey: &Survey, length: Option<usize>) -> io::Result<()> {
    let scope = length.map_or("the corpus".into(), |length| format!("all strings of up to {length} words"));
    writeln!(out, "Observed only, on {scope}; other sentences may differ:")?;
    writeln!(out, "  sentences       {} of {} have a parse", survey.sentences, survey.tried)?;
    if survey.sentences == 0 {
        return Ok(());
    }
    let example = |words: &Option<Vec<String>>| words.as_ref().map(|words| visible(&words.join(" ")).into_owned());
    match example(&survey.shortest_unguarded) {
        None => writeln!(out, "  critical fans   all guarded")?,
        Some(words) => {
            writeln!(out, "  critical fans   not all guarded in {}; the shortest: {words}", survey.unguarded)?
        }
    }
    writeln!(out, "  critical links  up to {} long", survey.longest_critical_link)?;
    writeln!(out, "  look-back       {}", survey.look_back)?;
    write!(out, "  fast path       {} ({:.1}%)", survey.fast, 100.0 * survey.fast as f64 / survey.sentences as f64)?;
    writeln!(
        out,
        "{}",
        example(&survey.shortest_slow).map_or(String::new(), |words| format!("; the shortest off it: {words}"))
    )
}

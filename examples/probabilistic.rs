//! The likeliest parses of a sentence, with their probabilities.

use underlink::Query;
use underlink::pregroup::Dictionary;

fn main() -> underlink::Result<()> {
    let dictionary: Dictionary = include_str!("toy.pg").parse()?;
    let sentence = dictionary.sentence("fruit flies like bananas")?;
    let answer = sentence.parse(&Query::new().best(5).inside())?;
    let log_total = answer.log_inside.expect("the query asked for it");
    for parse in answer.parses {
        let parse = parse?;
        let types: Vec<&str> = parse.types.iter().map(|ty| ty.as_str()).collect();
        println!("{:.3}  {}", (parse.log_weight - log_total).exp(), types.join(" | "));
    }
    Ok(())
}

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| underlink_fuzz::grammar(text, "gbnf"));

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| underlink_fuzz::encoding(bytes));

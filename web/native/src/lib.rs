//! The WebAssembly half of the JavaScript package. A request is JSON, and its answer is what the command would print.
//!
//! `src/runtime.ts` is the other side of [`host`]. The TypeScript checks each option before it comes here.

// Elsewhere nothing would supply the imports. Clippy links nothing.
#![cfg(any(target_family = "wasm", clippy))]

mod host;
mod options;
mod output;
mod request;
mod source;

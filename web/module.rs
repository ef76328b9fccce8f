//! The root of the WebAssembly module, whose exports are all in the library. It is a crate of its own
//! so that linking can optimise at level 3, which vectorises the analysis, while the library stays small.

use tonescope as _;

fn main() {}

pub mod acoustics; pub mod site; pub mod engine;

"""`amwalctl setup` on the emulator, from the unpacked archive, with no Rust on the path."""

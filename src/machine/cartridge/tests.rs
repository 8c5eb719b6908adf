//! The mappers, driven as the CPU drives them.

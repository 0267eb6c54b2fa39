//! A simulated EnergyCam: it sleeps, boots, is busy, misses frames and refuses what its manual forbids.

mod interface;
mod registers;

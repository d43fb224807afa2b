// SPDX-License-Identifier: GPL-2.0

//! The EDID reader and parser, and the timing tables.

#[path = "../common/edid.rs"]
mod edid;
#[path = "../common/edid_random.rs"]
mod edid_random;
#[path = "../common/generate.rs"]
mod generate;

#[path = "../common/corpus.rs"]
mod monitors;

mod base;
mod corpus;
mod cta;
mod displayid;
mod harness;
mod properties;
mod read;
mod recovery;
mod tables;
mod unread;

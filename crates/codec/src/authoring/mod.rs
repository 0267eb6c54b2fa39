//! For whoever writes a profile. This stands above [`crate::Conversation`], since it decodes captures.

mod trial;

//! FIPA SL, and the ACL messages that carry it.

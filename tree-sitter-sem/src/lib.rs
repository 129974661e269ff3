//! Tree-sitter grammars for SEM, SEAL, TBSL, FIPA SL with ACL, and QuLog.

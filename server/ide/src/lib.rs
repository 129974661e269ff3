//! Editor features, each written once for all languages.

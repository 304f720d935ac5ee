//! The verbs `list`, `sample`, `canon`, `rank` and `unrank`.

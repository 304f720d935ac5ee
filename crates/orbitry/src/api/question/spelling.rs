//! How each type of option is spelled in the name of a job.

use std::ops::RangeInclusive;

use crate::api::{FitModel, Integer};

/// The value of an option, which is one word of a name unless it is the default.
pub trait Spelled: Sized {
    fn write(&self, flag: &str) -> Option<String>;
    fn read(flag: &str, word: &str) -> Option<Self>;
}

/// What follows the `=` of an option.
trait Value: Sized {
    fn write(&self) -> String;
    fn read(text: &str) -> Option<Self>;
}

impl Spelled for bool {
    fn write(&self, flag: &str) -> Option<String> {
        self.then(|| flag.into())
    }

    fn read(flag: &str, word: &str) -> Option<bool> {
        (word == flag).then_some(true)
    }
}

/// `--labeled` or `--unlabeled`.
impl Spelled for Option<bool> {
    fn write(&self, flag: &str) -> Option<String> {
        self.map(|yes| if yes { flag.into() } else { flag.replacen("--", "--un", 1) })
    }

    fn read(flag: &str, word: &str) -> Option<Self> {
        [Some(true), Some(false)].into_iter().find(|value| value.write(flag).as_deref() == Some(word))
    }
}

impl<T: Value> Spelled for Option<T> {
    fn write(&self, flag: &str) -> Option<String> {
        self.as_ref().map(|value| format!("{flag}={}", value.write()))
    }

    fn read(flag: &str, word: &str) -> Option<Self> {
        T::read(word.strip_prefix(flag)?.strip_prefix('=')?).map(Some)
    }
}

impl<T: Value + Clone> Spelled for Vec<T> {
    fn write(&self, flag: &str) -> Option<String> {
        (!self.is_empty()).then(|| self.clone()).write(flag)
    }

    fn read(flag: &str, word: &str) -> Option<Self> {
        Option::read(flag, word)?
    }
}

/// Declares how a type is written after the `=`, and how it is read.
macro_rules! value {
    ($type:ty, |$value:ident| $write:expr, |$text:ident| $read:expr) => {
        impl Value for $type {
            fn write(&self) -> String {
                let $value = self;
                $write
            }

            fn read($text: &str) -> Option<Self> {
                $read
            }
        }
    };
}

value!(u64, |number| number.to_string(), |text| text.parse().ok());
value!(f64, |number| number.to_string(), |text| text.parse().ok());
value!(Integer, |number| number.to_string(), |text| text.parse().ok());
value!(String, |name| name.clone(), |text| Some(text.into()));
value!(FitModel, |model| fit_name(*model).into(), |text| text.parse().ok());
value!(RangeInclusive<u64>, |range| format!("{}..{}", range.start(), range.end()), |text| {
    text.split_once("..").and_then(|(first, last)| Some(first.parse().ok()?..=last.parse().ok()?))
});

impl<T: Value> Value for (String, T) {
    fn write(&self) -> String {
        format!("{}={}", self.0, self.1.write())
    }

    fn read(text: &str) -> Option<Self> {
        text.split_once('=').and_then(|(name, value)| Some((name.into(), T::read(value)?)))
    }
}

fn fit_name(model: FitModel) -> &'static str {
    match model {
        FitModel::Log => "log",
        FitModel::Linear => "linear",
        FitModel::Sqrt => "sqrt",
    }
}

impl<T: Value> Value for Vec<T> {
    fn write(&self) -> String {
        self.iter().map(T::write).collect::<Vec<_>>().join(",")
    }

    fn read(text: &str) -> Option<Self> {
        text.split_terminator(',').map(T::read).collect()
    }
}

/// As Python's `shlex.quote`. Names are stored, so this cannot follow a dependency's choices.
pub fn quoted(word: &str) -> String {
    if !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || "_@%+=:,./-".contains(c)) {
        return word.into();
    }
    format!("'{}'", word.replace('\'', r#"'"'"'"#))
}

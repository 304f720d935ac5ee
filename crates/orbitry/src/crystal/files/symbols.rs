//! The settings that a space group's symbol can stand for, among the 530 of moyo's table.

use moyo::data::{HallSymbol, HallSymbolEntry, hall_symbol_entry};

use super::operations::in_order;
use crate::crystal::geometry::{Motion, add};

/// The letters that stood for the double glide plane `e` before 1992, for runs of settings from these on.
const OLD_GLIDES: [(i32, &str); 5] =
    [(191, "bacbac"), (203, "bacbac"), (304, "abbcca"), (316, "abbcca"), (322, "aabbbbccccaa")];

pub struct Setting(HallSymbolEntry);

fn all() -> impl Iterator<Item = Setting> {
    (1..=530).filter_map(hall_symbol_entry).map(Setting)
}

/// A symbol without the spaces and marks that writers differ in.
fn squeezed(symbol: &str) -> String {
    symbol
        .chars()
        .filter(|&c| !c.is_whitespace() && !"_()~".contains(c))
        .map(|c| c.to_ascii_lowercase())
        .collect()
}

impl Setting {
    /// 1 or 2, if the group has two usual origins.
    pub fn origin(&self) -> Option<u64> {
        self.0.setting.get(..1)?.parse().ok()
    }

    /// `h` or `r`, if the group is rhombohedral.
    fn has_axes(&self, axes: &str) -> bool {
        self.0.setting.eq_ignore_ascii_case(axes)
    }

    pub fn motions(&self) -> Vec<Motion> {
        let symbol = HallSymbol::from_hall_number(self.0.hall_number).expect("it is in the table");
        let centerings = symbol.centering.lattice_points();
        let mut motions = Vec::new();
        for own in symbol.traverse().iter().map(Motion::of_moyo) {
            let shifted = centerings.iter().map(|shift| add(own.translation, [shift[0], shift[1], shift[2]]));
            motions.extend(shifted.map(|translation| Motion { translation, ..own }));
        }
        in_order(motions)
    }

    fn is_called(&self, name: &str) -> bool {
        let HallSymbolEntry { hall_number, number, hm_short, hm_full, .. } = self.0;
        // The table has one short symbol for all settings of a monoclinic group.
        let short = if (3..=15).contains(&number) { hm_full.replace(" 1", "") } else { hm_short.into() };
        let old = OLD_GLIDES.iter().find_map(|&(first, letters)| {
            usize::try_from(hall_number - first).ok().and_then(|i| letters.get(i..=i))
        });
        // The table has the old letter for one setting.
        let short = if hall_number == 331 { "B b e b".into() } else { short };
        [squeezed(&short), squeezed(hm_full)].iter().any(|own| {
            own == name
                || old.is_some_and(|letter| own.replace('e', letter) == name)
                || (number >= 200 && own.replace("-3", "3") == name)
        })
    }

    /// The settings of a Hermann–Mauguin symbol, the more usual ones first.
    pub fn of_hermann_mauguin(symbol: &str) -> Vec<Setting> {
        let name = squeezed(&symbol.replace(['−', '–'], "-"));
        let called = |name: &str| -> Vec<Setting> {
            let initial = name.get(..1).unwrap_or("?").to_ascii_uppercase();
            all().filter(|own| own.0.hm_full.starts_with(&initial) && own.is_called(name)).collect()
        };
        let split =
            |suffix: &'static str| name.strip_suffix(suffix).map(|name| (name, &suffix[suffix.len() - 1..]));
        // S and Z stand for an origin at the highest symmetry, and at the center.
        let suffixes = ["originchoice1", "originchoice2", "o1", "o2", "s", "z", "h", "r"];
        let (name, choice) =
            name.split_once(':').or(suffixes.into_iter().find_map(split)).unwrap_or((&name, ""));
        let mut settings = called(name);
        settings.retain(|own| match choice {
            "" => true,
            "1" | "s" => own.origin().is_none_or(|origin| origin == 1),
            "2" | "z" => own.origin() == Some(2),
            _ => {
                own.has_axes(choice)
                    || ((3..=15).contains(&own.0.number) && own.0.setting.starts_with(choice))
            }
        });
        settings
    }

    pub fn of_hall(symbol: &str) -> Option<Setting> {
        let plain = symbol.replace('"', "=").replace('\'', "^").replace('_', " ");
        let plain = plain.split_whitespace().collect::<Vec<_>>().join(" ");
        all().find(|own| own.0.hall_symbol.eq_ignore_ascii_case(&plain))
    }

    /// The settings of a group's number, unless they have different axes, which no cell tells apart.
    pub fn of_number(number: f64) -> Vec<Setting> {
        let settings: Vec<Setting> = all().filter(|own| f64::from(own.0.number) == number).collect();
        let is_clear = settings.iter().all(|own| matches!(own.0.setting, "" | "1" | "2" | "H" | "R"));
        if is_clear { settings } else { Vec::new() }
    }

    /// Whether it differs from another only in its origin.
    pub fn is_other_origin_of(&self, other: &Setting) -> bool {
        self.0.number == other.0.number
            && self.origin().zip(other.origin()).is_some_and(|(a, b)| a != b)
            && self.0.setting[1..] == other.0.setting[1..]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn symbols_are_read_in_all_their_spellings() {
        let cases: [(&str, &[i32]); 14] = [
            ("F d -3 m", &[525, 526]),
            ("Fd-3m:2", &[526]),
            ("F d 3 m S", &[525]),
            ("F 41/d -3 2/m (origin choice 2)", &[526]),
            ("P n 3 m", &[521, 522]),
            ("R -3 c :R", &[461]),
            ("R -3 m H", &[458]),
            ("P2_1/n", &[82, 85, 88]),
            ("P 1 21/c 1", &[81]),
            ("C m c a", &[304]),
            ("C m m b", &[317]),
            ("Pbnm", &[294]),
            ("P 6(3)/m m c", &[488]),
            ("P m -3 m :2", &[]),
        ];
        for (symbol, expected) in cases {
            let found: Vec<i32> =
                Setting::of_hermann_mauguin(symbol).iter().map(|own| own.0.hall_number).collect();
            assert_eq!(found, expected, "{symbol}");
        }
        assert_eq!(Setting::of_hall("R 3  -2\"c").map(|own| own.motions().len()), Some(18));
        assert!(Setting::of_hall("-").is_none() && Setting::of_number(62.0).is_empty());
    }
}

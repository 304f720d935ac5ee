//! What can sit on a site, and how files name it.

const ELEMENTS: &str = "\
    H D He Li Be B C N O F Ne Na Mg Al Si P S Cl Ar K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Ge As Se Br Kr Rb Sr \
    Y Zr Nb Mo Tc Ru Rh Pd Ag Cd In Sn Sb Te I Xe Cs Ba La Ce Pr Nd Pm Sm Eu Gd Tb Dy Ho Er Tm Yb Lu Hf Ta W \
    Re Os Ir Pt Au Hg Tl Pb Bi Po At Rn Fr Ra Ac Th Pa U Np Pu Am Cm Bk Cf Es Fm Md No Lr Rf Db Sg Bh Hs Mt \
    Ds Rg Cn Nh Fl Mc Lv Ts Og";

const VACANCY: &str = "Va";

/// Species are the same if their names are.
#[derive(Debug, Clone)]
pub struct Species {
    /// One word, such as `Fe`, `Fe3+` or `Wat4`.
    pub name: String,
    pub element: Option<&'static str>,
    pub charge: Option<f64>,
}

impl PartialEq for Species {
    fn eq(&self, other: &Species) -> bool {
        self.name == other.name
    }
}

pub fn element(symbol: &str) -> Option<&'static str> {
    ELEMENTS.split(' ').find(|known| *known == symbol)
}

fn element_in_any_case(symbol: &str) -> Option<&'static str> {
    ELEMENTS.split(' ').find(|known| known.eq_ignore_ascii_case(symbol))
}

/// The leading letters, and the rest.
fn split_letters(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(text.len()))
}

/// `3+`, `+3`, `-` or `2.25+`.
fn charge(text: &str) -> Option<f64> {
    let digits = text.strip_suffix(['+', '-']).or(text.strip_prefix(['+', '-']))?;
    let is_plain = digits.len() < 12 && digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    let size: f64 = if digits.is_empty() { 1.0 } else { digits.parse().ok().filter(|_| is_plain)? };
    Some(if text.contains('-') { -size } else { size })
}

/// The element of a name that does not begin with one plainly, where there is no doubt: O for `Wat4`, `OH`
/// and `Ow`, Mg for `MG1`, but none for `CO1`.
fn likely_element(name: &str) -> Option<&'static str> {
    let letters = split_letters(name).0;
    if letters.get(..3).is_some_and(|start| start.eq_ignore_ascii_case("wat")) {
        return element("O");
    }
    let is_word = letters.as_bytes().get(1).is_some_and(u8::is_ascii_lowercase);
    match (letters.get(..1).and_then(element), letters.get(..2).and_then(element_in_any_case)) {
        (Some(one), None) if !is_word || letters.len() == 2 && ["O", "H"].contains(&one) => Some(one),
        (None, two) if !is_word || letters.len() == 2 => two,
        _ => None,
    }
}

impl Species {
    pub fn vacancy() -> Species {
        Species { name: VACANCY.into(), element: None, charge: Some(0.0) }
    }

    pub fn is_vacancy(&self) -> bool {
        self.name == VACANCY
    }

    /// The species with exactly this name.
    pub fn of_symbol(symbol: &str) -> Species {
        if symbol == VACANCY {
            return Species::vacancy();
        }
        let (letters, rest) = split_letters(symbol);
        let name = symbol.replace(|c: char| c.is_whitespace() || c.is_control(), "_");
        Species {
            name,
            element: element_in_any_case(letters).or(likely_element(symbol)),
            charge: charge(rest),
        }
    }

    /// The element that a label numbers, as `O1` and `MgM2` do, or else the label itself.
    pub fn of_label(label: &str) -> Species {
        let (letters, rest) = split_letters(label);
        let is_word = letters.as_bytes().get(2).is_some_and(u8::is_ascii_lowercase);
        let own = element(letters).or(letters.get(..2).and_then(element).filter(|_| !is_word));
        match (own, rest.as_bytes()) {
            (Some(_), [b'0'..=b'9', b'+', ..]) | (Some(_), [b'0'..=b'9', b'-']) => {
                Species::of_symbol(&label[..letters.len() + 2])
            }
            (Some(_), [b'+' | b'-', ..]) => Species::of_symbol(label),
            (Some(own), _) => Species::of_symbol(own),
            (None, _) => Species { element: likely_element(label), ..Species::of_symbol(label) },
        }
    }

    /// What programs that know only elements should take it for.
    pub fn symbol(&self) -> &str {
        self.element.unwrap_or(&self.name)
    }

    /// Whether its name is an element's symbol, perhaps with a charge.
    pub fn is_plain(&self) -> bool {
        let (letters, rest) = split_letters(&self.name);
        element(letters).is_some() && (rest.is_empty() || charge(rest).is_some())
    }
}

/// The positions of the species that a name can mean: the one that has it, or else those of that element.
pub fn meant_by(name: &str, among: &[Species]) -> Vec<usize> {
    let exact = among.iter().position(|own| own.name == name);
    exact.map_or_else(|| (0..among.len()).filter(|&i| among[i].element == Some(name)).collect(), |i| vec![i])
}

/// A name or a label as a program must write it.
pub fn spelled(name: &str) -> String {
    let is_word =
        name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if is_word { name.into() } else { format!("\"{}\"", name.replace('"', "\"\"")) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_give_their_elements_only_where_that_is_plain() {
        let labels = "O1 MgM2 Fe3+A Cl- O-H4 Wat4 Ow1 MG1 CO1 X Co2'";
        let read = |label| {
            let species = Species::of_label(label);
            format!("{}:{}", species.name, species.element.unwrap_or(""))
        };
        assert_eq!(
            labels.split(' ').map(read).collect::<Vec<_>>().join(" "),
            "O:O Mg:Mg Fe3+:Fe Cl-:Cl O-H4:O Wat4:O Ow1:O MG1:Mg CO1: X: Co:Co"
        );
        let charges =
            ["Fe3+", "Fe+2", "F-", "Cu2.5+", "Fe", "O-H"].map(|name| Species::of_symbol(name).charge);
        assert_eq!(charges, [Some(3.0), Some(2.0), Some(-1.0), Some(2.5), None, None]);
    }
}

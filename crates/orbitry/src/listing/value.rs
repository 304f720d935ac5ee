//! A structure as a plain tree.

use std::fmt::Write;

/// JSON readers hold integers exactly up to here.
const EXACT_IN_JSON: u64 = 1 << 53;

/// A structure, or a part of one, as a tree that a program can walk.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Value {
    /// A label, an element, or the number of a color.
    Integer(u64),
    /// A name, such as a color's.
    Text(String),
    /// Values in order.
    List(Vec<Value>),
    /// A tag, such as `Set` or `Cyc`, and the parts under it.
    Node(String, Vec<Value>),
}

impl Value {
    /// The tree as JSON on one line: numbers, strings, arrays, and `{"tag":…,"children":[…]}` for a node.
    /// An integer over 2^53 is a string.
    ///
    /// ```
    /// use orbitry::Value;
    ///
    /// let pair = Value::Node("Set".into(), vec![Value::Integer(1), Value::Text("red".into())]);
    /// assert_eq!(pair.to_json(), r#"{"tag":"Set","children":[1,"red"]}"#);
    /// ```
    pub fn to_json(&self) -> String {
        let mut json = String::new();
        // The children still to be written of each open array, and what closes it.
        let mut open = vec![(std::slice::from_ref(self).iter(), "")];
        while let Some((rest, close)) = open.last_mut() {
            let Some(value) = rest.next() else {
                json.push_str(close);
                open.pop();
                continue;
            };
            if !json.is_empty() && !json.ends_with('[') {
                json.push(',');
            }
            // Writing to a string cannot fail.
            let _ = match value {
                Value::Integer(number @ ..=EXACT_IN_JSON) => write!(json, "{number}"),
                Value::Integer(number) => write!(json, "\"{number}\""),
                Value::Text(text) => write!(json, "{}", serde_json::Value::from(text.as_str())),
                Value::List(children) => {
                    open.push((children.iter(), "]"));
                    write!(json, "[")
                }
                Value::Node(tag, children) => {
                    open.push((children.iter(), "]}"));
                    write!(json, "{{\"tag\":{},\"children\":[", serde_json::Value::from(tag.as_str()))
                }
            };
        }
        json
    }
}

impl Drop for Value {
    /// Takes the tree apart without recursion, since it may be as deep as the structure is large.
    fn drop(&mut self) {
        let (Value::List(pending) | Value::Node(_, pending)) = self else { return };
        while let Some(mut value) = pending.pop() {
            if let Value::List(children) | Value::Node(_, children) = &mut value {
                pending.append(children);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn json_escapes_text_and_keeps_large_integers_exact() {
        let parts = vec![Value::Text("\"[".into()), Value::List(vec![]), Value::Integer(u64::MAX)];
        assert_eq!(Value::List(parts).to_json(), r#"["\"[",[],"18446744073709551615"]"#);
    }

    #[test]
    fn a_deep_tree_needs_no_stack() {
        let tree = (0..500_000).fold(Value::Integer(0), |tree, _| Value::List(vec![tree]));
        assert_eq!(tree.to_json().len(), 1_000_001);
    }
}

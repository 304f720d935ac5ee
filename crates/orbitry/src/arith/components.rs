//! The strongly connected components of a directed graph.

/// The components that `roots` reach, each after all those that it points to, by Tarjan's algorithm
/// without recursion. Within a component, vertices come in the order in which the search left them.
pub fn components(
    vertices: usize,
    roots: impl IntoIterator<Item = usize>,
    mut successors: impl FnMut(usize) -> Vec<usize>,
) -> Vec<Vec<usize>> {
    const UNSEEN: usize = usize::MAX;
    const PLACED: usize = usize::MAX - 1;
    struct Visit {
        vertex: usize,
        low: usize,
        /// Where this vertex's part of `finished` begins.
        start: usize,
        successors: std::vec::IntoIter<usize>,
    }
    let mut number = vec![UNSEEN; vertices];
    let (mut path, mut finished, mut components) = (Vec::<Visit>::new(), Vec::new(), Vec::new());
    let (mut roots, mut seen) = (roots.into_iter(), 0);
    loop {
        let next = match path.last_mut() {
            Some(frame) => frame.successors.next(),
            None => match roots.next() {
                None => return components,
                root => root,
            },
        };
        let low = match next {
            Some(vertex) if number[vertex] == UNSEEN => {
                number[vertex] = seen;
                path.push(Visit {
                    vertex,
                    low: seen,
                    start: finished.len(),
                    successors: successors(vertex).into_iter(),
                });
                seen += 1;
                continue;
            }
            Some(vertex) => number[vertex],
            None => {
                let Some(Visit { vertex, low, start, .. }) = path.pop() else { continue };
                finished.push(vertex);
                if low == number[vertex] {
                    let component = finished.split_off(start);
                    component.iter().for_each(|&member| number[member] = PLACED);
                    components.push(component);
                }
                low
            }
        };
        if let Some(parent) = path.last_mut() {
            parent.low = parent.low.min(low);
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn cycles_come_whole_and_after_what_they_need() {
        let edges = [vec![1], vec![2, 4], vec![1, 3], vec![], vec![4, 3], vec![0]];
        let found = super::components(6, [0], |v| edges[v].clone());
        assert_eq!(found, [vec![3], vec![4], vec![2, 1], vec![0]]);
    }
}

//! Strongly connected components, by Tarjan's algorithm with a stack of its own.

pub struct Components {
    /// Those that the roots reach, each after all that it reaches.
    pub groups: Vec<Vec<u32>>,
    /// For each node, whether the search came back to it. Every cycle has such a node: where the search entered it.
    pub closes_cycle: Vec<bool>,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Unseen,
    OnPath,
    /// Left by the search, but its component is not complete.
    Waiting,
    Grouped,
}

pub fn components(edges: &[Vec<u32>], roots: impl IntoIterator<Item = u32>) -> Components {
    let mut found = Components { groups: Vec::new(), closes_cycle: vec![false; edges.len()] };
    let mut state = vec![State::Unseen; edges.len()];
    let (mut number, mut lowest) = (vec![0; edges.len()], vec![0; edges.len()]);
    let (mut seen, mut waiting) = (0, Vec::new());
    for root in roots {
        let mut path: Vec<(usize, usize)> = Vec::new();
        if state[root as usize] == State::Unseen {
            path.push((root as usize, 0));
        }
        while let Some((node, edge)) = path.pop() {
            if edge == 0 {
                seen += 1;
                (state[node], number[node], lowest[node]) = (State::OnPath, seen, seen);
            }
            if let Some(next) = edges[node].get(edge).map(|next| *next as usize) {
                path.push((node, edge + 1));
                found.closes_cycle[next] |= state[next] == State::OnPath;
                match state[next] {
                    State::Unseen => path.push((next, 0)),
                    State::OnPath | State::Waiting => lowest[node] = lowest[node].min(number[next]),
                    State::Grouped => {}
                }
                continue;
            }
            state[node] = State::Waiting;
            waiting.push(node as u32);
            if let Some(&(parent, _)) = path.last() {
                lowest[parent] = lowest[parent].min(lowest[node]);
            }
            if lowest[node] == number[node] {
                let older = waiting.iter().rposition(|other| number[*other as usize] < number[node]);
                let group = waiting.split_off(older.map_or(0, |index| index + 1));
                group.iter().for_each(|member| state[*member as usize] = State::Grouped);
                found.groups.push(group);
            }
        }
    }
    found
}

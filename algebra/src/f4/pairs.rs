//! Critical pairs, thinned by the criteria of Gebauer and Möller.

use super::{Element, Id, Table};

pub struct Pair {
    pub members: [usize; 2],
    pub lcm: Id,
    /// The degree that its S-polynomial would have if the input were homogenised.
    pub sugar: u32,
}

/// The pairs still to reduce, and the elements whose leading monomials no other divides.
#[derive(Default)]
pub struct Pairs {
    pub pending: Vec<Pair>,
    pub minimal: Vec<usize>,
}

impl Pairs {
    /// Takes in the last of `elements`. No earlier leading monomial may divide its own.
    pub fn update(&mut self, table: &mut Table, elements: &[Element]) {
        let new = elements.len() - 1;
        let lead = elements[new].lead();
        self.pending.retain(|pair| {
            !table.divides(lead, pair.lcm)
                || pair.members.iter().any(|&i| table.lcm(elements[i].lead(), lead) == pair.lcm)
        });
        let mut fresh: Vec<_> = self.minimal.iter().map(|&old| pair(table, elements, [old, new])).collect();
        // A pair goes if an earlier lcm divides its own. Coprime pairs sort first, to take their equals with them.
        fresh.sort_by_key(|(pair, coprime)| (table.degree(pair.lcm), !coprime, pair.sugar));
        let mut kept: Vec<Id> = Vec::new();
        for (pair, coprime) in fresh {
            if !kept.iter().any(|&lcm| table.divides(lcm, pair.lcm)) {
                kept.push(pair.lcm);
                self.pending.extend((!coprime).then_some(pair));
            }
        }
        self.minimal.retain(|&old| !table.divides(lead, elements[old].lead()));
        self.minimal.push(new);
    }
}

/// The pair, and whether its leading monomials are coprime.
fn pair(table: &mut Table, elements: &[Element], members: [usize; 2]) -> (Pair, bool) {
    let [a, b] = members.map(|i| &elements[i]);
    let lcm = table.lcm(a.lead(), b.lead());
    let sugar = |element: &Element| element.sugar + table.degree(lcm) - table.degree(element.lead());
    let coprime = table.degree(lcm) == table.degree(a.lead()) + table.degree(b.lead());
    (Pair { members, lcm, sugar: sugar(a).max(sugar(b)) }, coprime)
}

//! A system as input for other computer algebra programs.

use algebra::Poly;

use crate::{Notation, System};

/// A program that can solve a system in our place.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Peer {
    Msolve,
    Singular,
    Magma,
}

impl System {
    /// The input file for `peer`. Singular and Magma print the same basis as [`solve`](Self::solve) gives. For msolve,
    /// the ideal is what remains once the first [`extra_variables`](Self::extra_variables) are eliminated.
    pub fn export(&self, peer: Peer) -> String {
        match peer {
            Peer::Msolve => self.msolve(),
            Peer::Singular => self.singular(),
            Peer::Magma => self.magma(),
        }
    }

    /// How many variables come before B and c in the file for msolve: an inverse for each factor of K, and β.
    pub fn extra_variables(&self) -> usize {
        self.nonzero.len() + self.multipliers()
    }

    /// The names of the variables, separated by commas.
    fn names(&self, multipliers: usize) -> String {
        self.ring(multipliers, Notation::Text).names.join(", ")
    }

    /// The polynomials, one to a line.
    fn list(&self, polys: &[Poly]) -> String {
        let ring = self.ring(self.multipliers(), Notation::Text);
        polys.iter().map(|poly| format!("\n  {}", ring.write(poly))).collect::<Vec<_>>().join(",")
    }

    /// msolve reads only equations, so h ≠ 0 becomes z·h = 1.
    fn msolve(&self) -> String {
        let (mut ring, inverses) = (self.ring(self.multipliers(), Notation::Text), self.nonzero.len());
        ring.names.splice(..0, (1..=inverses).map(|k| format!("z{k}")));
        let shifted = |poly: &Poly| poly.rename(|variable| variable + inverses);
        let inverted = self.nonzero.iter().enumerate().map(|(z, h)| Poly::var(z) * shifted(h) - Poly::from(1));
        let polys = self.equations.iter().map(shifted).chain(inverted);
        let lines: Vec<String> = polys.map(|poly| ring.write(&poly).replace(' ', "")).collect();
        format!("{}\n0\n{}\n", ring.names.join(","), lines.join(",\n"))
    }

    /// It saturates by elimination, because the type of what `sat` returns differs between releases.
    fn singular(&self) -> String {
        format!(
            "// {title}
ring whole = 0, (z, {all}), dp;
ideal I = {equations};
ideal K = 1{comma}{nonzero};
int k;
for (k = 2; k <= ncols(K); k++) {{ I = eliminate(I + ideal(z*K[k] - 1), z); }}
{eliminate}ring lexical = 0, ({psi}), lp;
short = 0;
option(redSB);
ideal G = simplify(groebner(imap(whole, I)), 1);
\"Dimension: \" + string(dim(std(G)));
G;
quit;
",
            title = self.title(),
            all = self.names(self.multipliers()),
            equations = self.list(&self.equations),
            comma = if self.nonzero.is_empty() { "" } else { "," },
            nonzero = self.list(&self.nonzero),
            eliminate = if self.boundary.is_some() { "I = eliminate(I, beta);\n" } else { "" },
            psi = self.names(0),
        )
    }

    fn magma(&self) -> String {
        let (multipliers, psi) = (self.multipliers(), self.ring(0, Notation::Text).names);
        format!(
            "// {title}
P<{all}> := PolynomialRing(Rationals(), {rank}, \"lex\");
I := ideal<P |{equations}>;
K := [P |{nonzero}];
for h in K do I := Saturation(I, h); end for;
Q<{names}> := PolynomialRing(Rationals(), {count}, \"lex\");
J := ideal<Q | [Evaluate(g, [Q | {zero}{names}]) : g in Basis({kept})]>;
dimension := Dimension(J);
print \"Dimension:\", dimension;
print GroebnerBasis(J);
quit;
",
            title = self.title(),
            all = self.names(multipliers),
            rank = multipliers + psi.len(),
            equations = self.list(&self.equations),
            nonzero = self.list(&self.nonzero),
            names = psi.join(", "),
            count = psi.len(),
            zero = "0, ".repeat(multipliers),
            kept = if self.boundary.is_some() { "EliminationIdeal(I, 1)" } else { "I" },
        )
    }
}

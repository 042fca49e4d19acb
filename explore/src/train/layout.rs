//! Where each weight of a network lies in one vector.

use std::iter::repeat_n;

use landscape::{HiddenBias, OutputBias, Problem, network::Weights, numbers::float};

/// First each unit's b and c, then each unit's a, then the skip and the output bias.
pub struct Layout {
    pub width: usize,
    pub features: usize,
    /// The number of one unit's hidden weights: b, and c if the model has it.
    pub size: usize,
    /// The number of the skip's weights, which may be 0.
    pub skips: usize,
    /// If not, the output bias stays 0, and its fixed value is taken out of y.
    pub trains_bias: bool,
}

impl Layout {
    pub fn of(problem: &Problem) -> Self {
        let features = problem.features();
        Self {
            width: problem.width(),
            features,
            size: features + usize::from(problem.has_hidden_bias()),
            skips: if problem.has_skip() { features } else { 0 },
            trains_bias: problem.output_bias().is_trained(),
        }
    }

    /// The bound of each initial weight.
    pub fn bounds(&self) -> impl Iterator<Item = f32> {
        let [hidden, output] = [self.features, self.width].map(|inputs| (inputs as f32).sqrt().recip());
        let bias = if self.trains_bias { output } else { 0.0 };
        repeat_n(hidden, self.width * self.size)
            .chain(repeat_n(output, self.width))
            .chain(repeat_n(hidden, self.skips))
            .chain([bias])
    }

    /// 2λ for each weight that is penalised, and 0 for the others.
    pub fn decays(&self, problem: &Problem) -> Vec<f32> {
        let decay_if = |is_penalised: bool| if is_penalised { 2.0 * float(problem.lambda()) as f32 } else { 0.0 };
        let of_c = decay_if(problem.hidden_bias() == HiddenBias::Penalized);
        let of_unit: Vec<f32> = repeat_n(decay_if(true), self.features).chain([of_c]).take(self.size).collect();
        let of_bias = decay_if(problem.output_bias() == OutputBias::Penalized);
        [of_unit.repeat(self.width), vec![decay_if(true); self.width], vec![0.0; self.skips], vec![of_bias]].concat()
    }

    /// The hidden weights, the output weights, the skip, and the output bias.
    #[inline(always)]
    pub fn parts<'a>(&self, weights: &'a [f32]) -> (&'a [f32], &'a [f32], &'a [f32], f32) {
        let (hidden, rest) = weights.split_at(self.width * self.size);
        let (a, rest) = rest.split_at(self.width);
        (hidden, a, &rest[..self.skips], rest[self.skips])
    }

    pub fn network(&self, weights: &[f32]) -> Weights {
        let (hidden, a, skip, bias) = self.parts(weights);
        let doubles = |weights: &[f32]| Vec::from_iter(weights.iter().copied().map(f64::from));
        Weights {
            a: doubles(a),
            b: hidden.chunks(self.size).map(|unit| doubles(&unit[..self.features])).collect(),
            c: hidden.chunks(self.size).map(|unit| unit.get(self.features).map_or(0.0, |&c| c.into())).collect(),
            bias: bias.into(),
            skip: doubles(skip),
        }
    }
}

//! An affine layer, and its gradient.

use super::matrix::{Matrix, Panels, padded};

#[derive(Clone, Debug)]
pub(crate) struct Layer {
    inputs: usize,
    pub outputs: usize,
    /// A row for each output, and then each output's bias.
    weights: Vec<f32>,
    /// The same rows, as [`Self::apply`] reads them.
    panels: Panels,
}

impl Layer {
    /// The number of weights.
    pub fn size((inputs, outputs): (usize, usize)) -> usize {
        (inputs + 1) * outputs
    }

    /// `inputs` fills whole panels.
    pub fn new((inputs, outputs): (usize, usize), weights: Vec<f32>) -> Self {
        let mut layer = Self { inputs, outputs, weights, panels: Panels::default() };
        layer.change(|_| ());
        layer
    }

    pub fn weights(&self) -> &[f32] {
        &self.weights
    }

    pub fn change(&mut self, change: impl FnOnce(&mut [f32])) {
        change(&mut self.weights);
        self.panels = self.matrix().transposed().into();
    }

    /// The length of a row of outputs, with its padding.
    pub fn width(&self) -> usize {
        padded(self.outputs)
    }

    fn matrix(&self) -> Matrix<'_> {
        Matrix::new(&self.weights[..self.inputs * self.outputs], self.inputs)
    }

    fn unpadded<'a>(&self, outputs: &'a [f32]) -> Matrix<'a> {
        Matrix::new(outputs, self.width()).first_columns(self.outputs)
    }

    /// A row of outputs for each row of inputs.
    pub fn apply(&self, inputs: Matrix) -> Vec<f32> {
        let mut outputs = vec![0.0; inputs.rows() * self.width()];
        self.add_to(inputs, &mut outputs);
        outputs
    }

    #[inline(always)]
    pub fn add_to(&self, inputs: Matrix, outputs: &mut [f32]) {
        let biases = &self.weights[self.inputs * self.outputs..];
        outputs.chunks_exact_mut(self.width()).for_each(|row| add(row, biases));
        inputs.multiply(&self.panels, outputs);
    }

    /// Multiplies the slopes of a loss by the outputs to give those by the inputs.
    pub fn reversed(&self) -> Panels {
        self.matrix().into()
    }

    /// Given the slopes of a loss by the outputs, adds those by the weights to `gradient`.
    pub fn add_gradient(&self, inputs: Matrix, slopes: &[f32], gradient: &mut [f32]) {
        let (matrix, biases) = gradient.split_at_mut(self.inputs * self.outputs);
        slopes.chunks_exact(self.width()).for_each(|row| add(biases, row));
        self.unpadded(slopes).transposed().multiply(&inputs.into(), matrix);
    }

    /// As [`Self::add_gradient`], and returns the slopes by the inputs.
    pub fn backward(&self, inputs: Matrix, slopes: &[f32], gradient: &mut [f32]) -> Vec<f32> {
        self.add_gradient(inputs, slopes, gradient);
        let mut back = vec![0.0; inputs.rows() * self.inputs];
        self.unpadded(slopes).multiply(&self.reversed(), &mut back);
        back
    }
}

#[inline(always)]
pub(crate) fn add(sums: &mut [f32], terms: &[f32]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
}

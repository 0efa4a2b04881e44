// The mixed model as it is stated: the factors are parameters, and a pair has its transition
// probability.  rival.R describes the data.
data {
  int n_states;
  int n_cells;
  int n_left;
  int n_reached;
  int n_moves;
  int n_visits;
  real center;
  int state[n_cells];
  vector[n_cells] traffic;
  vector[n_cells] stayed;
  vector[n_cells] exits;
  int visit_cell[n_visits];
  int first[n_moves];
  int last[n_moves];
  vector[n_moves] years;
  vector[n_moves] weight;
}
transformed data {
  int n_moved = n_left + n_reached;
}
parameters {
  vector[n_states] level;
  vector[n_states] slope;
  vector<lower=0>[n_states] phi;
  vector<lower=0>[n_moved] base;
  vector<lower=0>[n_reached] shrink;
}
transformed parameters {
  vector[n_states] intercept = level - center * slope;
}
model {
  vector[n_cells] shape = phi[state];
  vector[n_cells] log_standard = level[state] + slope[state] .* traffic;
  vector[n_reached] reached_shape = shape[(n_left + 1):n_moved];
  vector[n_moved] log_rate = log_standard[:n_moved] + log(base)
    - append_row(rep_vector(0, n_left), shrink ./ reached_shape);
  vector[n_cells + 1] rate = append_row(exp(log_rate), rep_vector(0, n_cells + 1 - n_moved));
  vector[n_moves] difference;

  target += normal_lpdf(intercept | 0, 3);
  slope ~ normal(0, 3);
  phi ~ gamma(2, 0.5);

  // Without an exit the data say little of a factor, and its prior would make a funnel with phi.
  // Gamma(phi + 1, phi) times exp(-Exponential(1) / phi) is the same prior without one.
  base ~ gamma(append_row(shape[:n_left], reached_shape + 1), shape[:n_moved]);
  shrink ~ exponential(1);

  // Where no move touches a cell, its factor integrates out.
  target += -dot_product(shape[(n_moved + 1):], log1p(
    exp(log_standard[(n_moved + 1):]) .* stayed[(n_moved + 1):] ./ shape[(n_moved + 1):]));

  // A move's probability is the rates that it leaves by, times a divided difference.
  for (p in 1:n_moves) {
    real total = 0;

    if (last[p] == first[p] + 1) {
      real from = rate[visit_cell[first[p]]];
      real onto = rate[visit_cell[last[p]]];

      total = (exp(-years[p] * from) - exp(-years[p] * onto)) / (onto - from);
    } else {
      for (v in first[p]:last[p]) {
        real part = exp(-years[p] * rate[visit_cell[v]]);

        for (w in first[p]:last[p])
          if (w != v)
            part /= rate[visit_cell[w]] - rate[visit_cell[v]];
        total += part;
      }
    }
    difference[p] = total;
  }
  target += dot_product(exits[:n_moved], log_rate) + dot_product(weight, log(difference))
    - dot_product(stayed[:n_moved], rate[:n_moved]);
}

// The same posterior by the device that markovhaz uses: the unseen times of the moves are
// parameters, and given those every factor integrates out.  rival.R describes the data.
data {
  int n_states;
  int n_cells;
  int n_moves;
  int n_visits;
  int n_early;
  int most_exits;
  real center;
  int state[n_cells];
  vector[n_cells] traffic;
  vector[n_cells] stayed;
  vector[n_cells] exits;
  matrix[n_states, most_exits] cells_with;
  int visit_cell[n_visits];
  int first[n_moves];
  int last[n_moves];
  vector[n_moves] years;
  int early[n_early];
  vector[n_early] exits_after;
}
parameters {
  vector[n_states] level;
  vector[n_states] slope;
  vector<lower=0>[n_states] phi;
  vector<lower=0, upper=1>[n_visits - n_moves] share;  // of the time that the pair has left
}
transformed parameters {
  vector[n_states] intercept = level - center * slope;
}
model {
  vector[n_cells] log_standard = level[state] + slope[state] .* traffic;
  vector[n_cells] shape = phi[state];
  vector[n_cells + 1] exposure = append_row(stayed, 0);

  target += normal_lpdf(intercept | 0, 3);
  slope ~ normal(0, 3);
  phi ~ gamma(2, 0.5);

  for (p in 1:n_moves) {
    real rest = years[p];

    for (v in first[p]:(last[p] - 1)) {
      real spent = rest * share[v - p + 1];

      exposure[visit_cell[v]] += spent;
      rest -= spent;
    }
    exposure[visit_cell[last[p]]] += rest;
  }
  target += dot_product(exits_after, log1m(share[early]));  // the Jacobian of the shares
  target += dot_product(exits, log_standard)
    - dot_product(shape + exits, log1p(exp(log_standard) .* exposure[:n_cells] ./ shape));
  for (r in 2:most_exits)
    target += dot_product(col(cells_with, r), log1p((r - 1) * inv(phi)));
}

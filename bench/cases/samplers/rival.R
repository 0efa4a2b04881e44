# Samples one Stan or JAGS model on the pairs.csv of a folder, and saves the draws and times there.
# The chains run in turn.  Warm-up is timed, and compilation is not.
arguments <- commandArgs(trailingOnly = TRUE)
model_file <- arguments[1]
folder <- arguments[2]
name <- basename(model_file)
collapsed <- startsWith(name, "collapsed")

n_states <- 6  # that can be left
n_chains <- 4
monitored <- c("intercept", "slope", "phi")
run_length <- list(factors.stan = c(warmup = 500, draws = 3500),
                   collapsed.stan = c(warmup = 500, draws = 2000),
                   factors.jags = c(warmup = 500, draws = 4500),
                   collapsed.jags = c(warmup = 500, draws = 4500))[[name]]

# A cell is one structure in one state, and has one factor.  Cells that some pair leaves come first,
# then those that moves only reach, then those with stays alone; cell n_cells + 1 is the absorbing
# state.  Pairs that stay are summed by cell.  A pair that moves has a visit for each state on its
# way.  Traffic is centred, and the models put the prior on the intercept that this implies.
lay_out <- function(pairs) {
  stays <- pairs[pairs$from_state == pairs$to_state, ]
  moves <- pairs[pairs$from_state < pairs$to_state, ]
  moves$weight <- 1
  if (!collapsed)
    moves <- aggregate(weight ~ structure + from_state + to_state + years, moves, sum)

  steps <- moves$to_state - moves$from_state
  visits <- moves[rep(seq_along(steps), steps + 1), ]
  visits$state <- visits$from_state + sequence(steps + 1) - 1
  visits$key <- paste(visits$structure, visits$state)
  stays$state <- stays$from_state
  stays$key <- paste(stays$structure, stays$state)
  leaves <- visits$state < visits$to_state

  columns <- c("key", "structure", "state")
  cells <- unique(rbind(visits[leaves, columns], visits[visits$state <= n_states, columns],
                        stays[columns]))
  cell_sums <- function(values, keys) c(tapply(values, factor(keys, cells$key), sum, default = 0))
  exits <- cell_sums(visits$weight * leaves, visits$key)
  traffic <- pairs$traffic[match(cells$structure, pairs$structure)]
  center <- mean(traffic)
  visit_cell <- match(visits$key, cells$key, nomatch = nrow(cells) + 1)
  exits_after <- (visits$to_state - visits$state - 1)[leaves]

  list(n_states = n_states, n_cells = nrow(cells), n_left = sum(exits > 0),
       n_reached = sum(exits == 0 & cells$key %in% visits$key), center = center,
       state = cells$state, traffic = traffic - center, exits = exits,
       stayed = cell_sums(stays$years, stays$key),
       n_moves = nrow(moves), years = moves$years, weight = moves$weight,
       first = cumsum(steps + 1) - steps, last = cumsum(steps + 1),
       n_visits = nrow(visits), visit_cell = visit_cell,
       by_cell = order(visit_cell), before = c(0, cumsum(tabulate(visit_cell, nrow(cells)))),
       n_early = sum(exits_after > 0), early = which(exits_after > 0),
       exits_after = exits_after[exits_after > 0],
       # By state, the number of cells with at least 1, 2, ... exits.
       most_exits = max(exits),
       cells_with = rowsum(1 * outer(exits, seq_len(max(exits)), ">="), cells$state),
       state_exits = c(rowsum(exits, cells$state)),
       exit_traffic = c(rowsum(exits * (traffic - center), cells$state)),
       cell_zero = numeric(nrow(cells)), move_zero = numeric(nrow(moves)),
       state_zero = numeric(n_states))
}

# Chains start near the crude rates, as those of markovhaz start near the mode without groups.
start <- function(data) {
  crude <- data$state_exits / c(rowsum(data$stayed + data$exits, data$state))
  values <- list(level = log(crude) + rnorm(n_states, 0, 0.2), slope = rnorm(n_states, 0, 0.2),
                 phi = runif(n_states, 0.5, 2))
  if (collapsed)
    return(c(values, list(share = runif(data$n_visits - data$n_moves, 0.2, 0.8))))
  c(values, list(base = runif(data$n_left + data$n_reached, 0.5, 1.5),
                 shrink = runif(data$n_reached, 0.5, 1.5)))
}

run_stan <- function(data, starts) {
  # Debian's BH package has no headers of its own.
  boost <- if (!nzchar(system.file("include", package = "BH"))) "/usr/include"
  model <- rstan::stan_model(model_file, boost_lib = boost)
  time <- system.time(fit <- suppressWarnings(rstan::sampling(
    model, data, pars = monitored, chains = n_chains, cores = 1, init = starts, seed = 1,
    warmup = run_length[["warmup"]], iter = sum(run_length), refresh = 0
  )))
  cat(sprintf("%s: %d divergent transitions, %.0f leapfrog steps a draw\n", name,
              rstan::get_num_divergent(fit), mean(rstan::get_num_leapfrog_per_iteration(fit))))
  list(program = paste("Stan", rstan::stan_version()), time = time, draws = as.array(fit))
}

run_jags <- function(data, starts) {
  words <- unlist(strsplit(sub("#.*", "", readLines(model_file)), "\\W+"))
  for (chain in seq_along(starts))
    starts[[chain]][c(".RNG.name", ".RNG.seed")] <- list("base::Mersenne-Twister", chain)
  model <- rjags::jags.model(model_file, data[names(data) %in% words], starts, n_chains,
                             n.adapt = 0, quiet = TRUE)
  time <- system.time({
    rjags::adapt(model, run_length[["warmup"]], end.adaptation = TRUE, progress.bar = "none")
    draws <- rjags::coda.samples(model, monitored, run_length[["draws"]], progress.bar = "none")
  })
  list(program = paste("JAGS", rjags::jags.version()), time = time, draws = draws)
}

set.seed(1)
data <- lay_out(read.csv(file.path(folder, "pairs.csv")))
starts <- replicate(n_chains, start(data), simplify = FALSE)
run <- (if (endsWith(name, ".stan")) run_stan else run_jags)(data, starts)
saveRDS(list(program = paste0(run$program, ", ", tools::file_path_sans_ext(name)),
             iterations = sum(run_length), wall = run$time[["elapsed"]],
             cpu = run$time[["user.self"]] + run$time[["sys.self"]],
             load = scan("/proc/loadavg", n = 1, quiet = TRUE),
             draws = posterior::as_draws_array(run$draws)),
        file.path(folder, paste0(name, ".rds")))

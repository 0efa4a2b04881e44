# Recomputes the figures that export.sql wrote, prints the largest relative differences, and fails
# if any is beyond its tolerance.
options(width = 120)

SINGLE <- 1e-6  # a model keeps its draws to single precision
DOUBLE <- 1e-10

failures <- character()

# A figure that is missing on one side alone is infinitely far off.
largest_difference <- function(ours, theirs) {
  stopifnot(length(ours) > 0, length(ours) == length(theirs))
  difference <- ifelse(ours == theirs, 0, abs(ours - theirs) / abs(theirs))
  difference[is.na(difference)] <- Inf
  max(0, difference[!(is.na(ours) & is.na(theirs))])
}

report <- function(title, rows, columns, tolerance) {
  rows <- do.call(rbind, rows)
  cat(sprintf("\n%s: largest relative differences, at most %g\n\n", title, tolerance))
  print(rows, digits = 3, row.names = FALSE)
  if (any(rows[columns] > tolerance))
    failures <<- c(failures, title)
  invisible(rows)
}

draws <- read.csv("draws.csv")
draws <- lapply(split(draws, draws$run), function(d)
  tapply(d$value, list(d$draw, d$chain, paste(d$from_rank, d$term)), identity))

compare_mixing <- function(ours) {
  run <- draws[[ours$run[1]]][, , paste(ours$from_rank, ours$term), drop = FALSE]
  theirs <- function(measure) suppressWarnings(apply(run, 3, measure))
  data.frame(run = ours$run[1], worst_r_hat = max(ours$r_hat), least_size = min(ours$ess_bulk),
             r_hat = largest_difference(ours$r_hat, theirs(posterior::rhat)),
             ess_bulk = largest_difference(ours$ess_bulk, theirs(posterior::ess_bulk)),
             ess_tail = largest_difference(ours$ess_tail, theirs(posterior::ess_tail)))
}

coefficients <- read.csv("coefficients.csv")
mixing <- report(paste("posterior", packageVersion("posterior")),
                 lapply(split(coefficients, coefficients$run), compare_mixing),
                 c("r_hat", "ess_bulk", "ess_tail"), SINGLE)
if (min(mixing$worst_r_hat) > 1.01 || max(mixing$worst_r_hat) < 1.1)
  stop("the runs must include a well mixed one and a poorly mixed one")

# One pair's log probability under every draw, by uniformisation.
log_probability <- function(run, from, to, years, x1) {
  rates <- sapply(from:to, function(state) {
    if (!paste(state, "intercept") %in% dimnames(run)[[3]])
      return(numeric(nrow(run) * ncol(run)))
    years * exp(c(run[, , paste(state, "intercept")] + x1 * run[, , paste(state, "x1")]))
  })
  fastest <- apply(rates, 1, max)
  shares <- 1 * (col(rates) == 1)
  total <- 0
  for (jumps in 0:(to - from + qpois(1e-17, max(fastest), lower.tail = FALSE))) {
    total <- total + dpois(jumps, fastest) * shares[, ncol(shares)]
    moved <- shares * rates / fastest
    shares <- shares - moved + cbind(0, moved[, -ncol(moved), drop = FALSE])
  }
  log(total)
}

compare_waic <- function(ours) {
  pointwise <- with(read.csv("pairs.csv"),
                    mapply(log_probability, draws[ours$run], from_state, to_state, years, x1))
  theirs <- suppressWarnings(loo::waic(pointwise))$estimates[, "Estimate"]
  data.frame(run = ours$run, loo_waic = sprintf("%.4f", theirs[["waic"]]),
             waic = largest_difference(ours$waic, theirs[["waic"]]),
             p_waic = largest_difference(ours$p_waic, theirs[["p_waic"]]))
}

plain <- subset(read.csv("summaries.csv"), kind == "plain")
report(paste("loo", packageVersion("loo")), lapply(split(plain, plain$run), compare_waic),
       c("waic", "p_waic"), SINGLE)

# Counts the ways to sign the ranks.  Only how many of each tied rank are positive matters.
enumerate <- function(values, statistic) {
  tied <- table(rank(abs(values)))
  positive <- as.matrix(expand.grid(lapply(tied, function(n) 0:n)))
  chances <- exp(colSums(dbinom(t(positive), c(tied), 0.5, log = TRUE)))
  sums <- positive %*% as.numeric(names(tied))
  min(1, 2 * min(sum(chances[sums <= statistic]), sum(chances[sums >= statistic])))
}

# wilcox.test gives up the exact distribution when it meets a zero, so there they are dropped first.
test_in_r <- function(values) {
  nonzero <- values[values != 0]
  small <- length(nonzero) < 50
  tied <- anyDuplicated(abs(nonzero)) > 0
  test <- wilcox.test(if (small) nonzero else values, exact = small && !tied)
  data.frame(against = if (!small) "normal" else if (tied) "enumeration" else "exact",
             r_pairs = length(nonzero), r_statistic = test$statistic[[1]],
             r_p_value = if (small && tied) enumerate(nonzero, test$statistic) else test$p.value)
}

compare_tests <- function(tests) with(tests, data.frame(
  kind = kind[1], against = against[1], samples = length(kind),
  n_pairs = largest_difference(n_pairs, r_pairs),
  statistic = largest_difference(statistic, r_statistic),
  p_value = largest_difference(p_value, r_p_value)
))

tests <- read.csv("tests.csv")
samples <- with(read.csv("differences.csv"), split(value, sample))
tests <- cbind(tests, do.call(rbind, lapply(samples[as.character(tests$sample)], test_in_r)))
report(paste("wilcox.test of R", getRversion()),
       lapply(split(tests, tests[c("kind", "against")], drop = TRUE), compare_tests),
       c("n_pairs", "statistic", "p_value"), DOUBLE)

if (length(failures) > 0)
  stop("markovhaz disagrees with ", paste(failures, collapse = " and "))
cat("\nAll agree.\n")

# Prints each run's worst effective size a second, and fails unless the posteriors agree.
suppressPackageStartupMessages(library(posterior))
options(width = 120)
setwd(commandArgs(trailingOnly = TRUE)[1])

target <- 500
most_errors <- 4   # Monte Carlo standard errors between two means, or two standard deviations
most_r_hat <- 1.05 # above which those errors cannot be trusted

rows <- read.csv("draws.csv")
rows$variable <- sprintf("%s[%d]", sub("traffic", "slope", rows$term), rows$from_rank)
ours <- as.list(read.csv("times.csv", colClasses = c(version = "character")))
ours$program <- paste("markovhaz", ours$version)
ours$draws <- as_draws_array(tapply(rows$value, rows[c("draw", "chain", "variable")], identity))

summarise <- function(run) {
  draws <- subset_draws(run$draws, variables(ours$draws))
  columns <- summarise_draws(draws, "mean", "sd", "mcse_mean", "mcse_sd", "rhat", "ess_bulk",
                             "ess_tail")
  lapply(columns[-1], as.numeric)
}
reference <- summarise(ours)

measure <- function(run) {
  s <- summarise(run)
  size <- pmin(s$ess_bulk, s$ess_tail)
  errors <- function(moment, error)
    max(abs(s[[moment]] - reference[[moment]]) / sqrt(s[[error]]^2 + reference[[error]]^2))
  data.frame(program = run$program, chains = nchains(run$draws), iterations = run$iterations,
             wall = run$wall, cpu = run$cpu, load = run$load, r_hat = max(s$rhat),
             worst = variables(ours$draws)[which.min(size)], size = min(size),
             per_second = min(size) / run$wall, mean_errors = errors("mean", "mcse_mean"),
             sd_errors = errors("sd", "mcse_sd"),
             mean_in_sds = max(abs(s$mean - reference$mean) / reference$sd))
}

runs <- do.call(rbind, lapply(c(list(ours), lapply(Sys.glob("*.rds"), readRDS)), measure))
runs$ratio <- runs$per_second[1] / runs$per_second
runs$cpu_ratio <- runs$ratio * (runs$wall[1] / runs$cpu[1]) / (runs$wall / runs$cpu)
rivals <- runs[-1, ]

pairs <- read.csv("pairs.csv")
cat(sprintf("\n%d pairs of %d structures; effective sizes by posterior %s\n\n", nrow(pairs),
            length(unique(pairs$structure)), packageVersion("posterior")))
print(runs[c("program", "chains", "iterations", "wall", "cpu", "load", "worst", "size",
             "per_second", "ratio", "cpu_ratio")], digits = 3, row.names = FALSE)
cat("\nLargest differences from markovhaz, in Monte Carlo errors and in posterior deviations\n\n")
print(runs[c("program", "r_hat", "mean_errors", "sd_errors", "mean_in_sds")], digits = 3,
      row.names = FALSE)

mixed <- rivals$r_hat <= most_r_hat
for (program in rivals$program[!mixed])
  cat(sprintf("%s has not mixed, so its posterior is not judged and its rate is rough\n", program))
if (runs$r_hat[1] > most_r_hat || !any(mixed))
  stop("too few runs have mixed to compare the posteriors")
if (any(rivals[mixed, c("mean_errors", "sd_errors")] > most_errors))
  stop("the posteriors differ")
cat(sprintf("\nThe posteriors agree. Against a target of %d, markovhaz is\n", target))
for (form in c("factors", "collapsed")) {
  of_form <- rivals[endsWith(rivals$program, form), ]
  with(of_form[which.min(of_form$ratio), ],
       cat(sprintf("  %.0f times as fast as %s (%.0f by CPU time)\n", ratio, program, cpu_ratio)))
}

(* PoolMarker's bound, by the number of bad predictions.

   The work is in pool_marker/: Phase.v has the facts about a phase, Price.v shows that each toss
   pays for itself, and Run.v adds up. Here a bad prediction counts as both early and late, and the
   straight line is the tangent at 2^s. This is the route to Corollary 11.2, and not the book's. *)
From Caching Require Export Run.
Local Open Scope R_scope.

(* The tangent at 2^s, rounded up. *)
Lemma ln_by_doubling s z : 0 <= z -> ln (1 + z) <= INR s + z / 2 ^ s.
Proof.
  intros. pose proof (pow_R1_Rle 2 s ltac:(lra)). pose proof ln_2. pose proof (pos_INR s).
  pose proof (ln_tangent (1 + z) (2 ^ s) ltac:(lra) ltac:(lra)) as tangent.
  rewrite ln_pow in tangent by lra. pose proof (quotient 1 (2 ^ s) ltac:(lra)).
  assert (1 / 2 ^ s <= 1) by nra. assert (s * ln 2 <= s) by nra. lra.
Qed.

Theorem theorem_11_1 : Theorem_11_1.
Proof.
  intros n k page h rules s k_pos rules_ok ALG bad.
  set (is_bad i := negb (at_most (error n page h i) (k / 4))).
  assert (close : forall p q, h q <= h p -> is_bad p = false -> is_bad q = false ->
    y n page q <= y n page p + k / 2).
  { intros p q. unfold is_bad, at_most, error, Rabs. do 2 destruct Rle_dec; try easy.
    do 2 destruct Rcase_abs; lra. }
  pose proof (fun a b slope line => proj2 (whole_run k_pos rules_ok _ _ a b close slope line))
    as run.
  fold ALG in run. unfold penalty in run. rewrite sum_add, sum_mul in run.
  change (sum _ _) with bad in run.
  replace (INR (3 * bad + bad)) with (4 * bad) in run by by_counting.
  pose proof (pos_INR s). pose proof (pow_lt 2 s ltac:(lra)) as power.
  pose proof (Rinv_0_lt_compat _ power). split; [|intros small].
  - eapply Rle_trans; [apply (run (41 + 8 * s) (2 / 2 ^ s))|]; try lra.
    intros z [?%(ln_by_doubling s) _]. lra.
  - eapply Rle_trans; [apply (run (33 + 8 * s) 0)|]; try lra.
    intros z [?%(ln_by_doubling s) ?]. pose proof (quotient z _ power).
    assert (z / 2 ^ s <= 1) by nra. lra.
Qed.

(* PoolMarker's ratio is at most 42 + 16 ln (1 + min(x, k)).

   A page is early if it comes more than 3k/8 before its prediction, and late if more than k/8
   after. Then each unit of Run.v's penalty is an error of k/8. For x take the tangent at 1 + x,
   and for k a level line. *)
From Caching Require Export Run.
Local Open Scope R_scope.

Section Bounds.
  Context (n : nat) {k : nat} (page : nat -> nat) {h : nat -> R} {rules : choices}.
  Hypotheses (k_pos : (1 <= k)%nat) (rules_ok : proper h rules).
  Notation y := (y n page).
  Notation ALG := (expected k page (pool_marker k page rules) n 0 [] []).
  Let early i := negb (at_most (h i) (y i + 3 * k / 8)).
  Let late i := negb (at_most (y i) (h i + k / 8)).
  Let k_real : 1 <= k. Proof. by_counting. Qed.

  (* A page behind p in the order, unless one of them is far off, returns within k/2 of p. *)
  Lemma close p q : h q <= h p -> early p = false -> late q = false -> y q <= y p + k / 2.
  Proof. unfold early, late, at_most. do 2 destruct Rle_dec; try easy. lra. Qed.
  Lemma penalties : k / 8 * sum (penalty early late) (seq 1 n) <= eta n page h.
  Proof.
    rewrite rsum_whole, <- rsum_mul. apply rsum_le. intros i _.
    unfold penalty, early, late, at_most, error, Rabs.
    do 2 destruct Rle_dec; destruct Rcase_abs; simpl; lra.
  Qed.
  (* The ceiling, whatever the error. *)
  Lemma robust : legal k page (pool_marker k page rules) n 0 [] [] /\
    ALG <= (42 + 16 * ln (1 + k)) * OPT n k page.
  Proof.
    pose proof (ln_nonneg (1 + k) ltac:(lra)).
    destruct (whole_run k_pos rules_ok early late (21 + 8 * ln (1 + k)) 0 close); try lra;
      [|split; [auto|lra]].
    intros z ?. pose proof (ln_le (1 + z) (1 + k)). lra.
  Qed.
  (* The bound at the error x. *)
  Lemma smooth x : 0 <= x -> eta n page h = x * (k * OPT n k page) ->
    ALG <= (42 + 16 * ln (1 + x)) * OPT n k page.
  Proof.
    intros ? error. pose proof (ln_nonneg (1 + x) ltac:(lra)).
    pose proof (Rinv_0_lt_compat (1 + x) ltac:(lra)).
    destruct (whole_run k_pos rules_ok early late (13 + 8 * ln (1 + x) + 8 / (1 + x))
      (2 / (1 + x)) close)
      as [_ bound]; [lra|intros z ?; pose proof (ln_tangent (1 + z) (1 + x)); lra|].
    assert (few : sum (penalty early late) (seq 1 n) <= 8 * x * OPT n k page)
      by (pose proof penalties; nra).
    apply (Rmult_le_compat_l (2 / (1 + x))) in few; [|lra]. apply (Rle_trans _ _ _ bound).
    eapply Rle_trans; [apply Rplus_le_compat_l, few|]. right. field. lra.
  Qed.
End Bounds.

Theorem corollary_11_2 : Corollary_11_2.
Proof.
  intros n k page h rules k_pos rules_ok ALG x.
  destruct (robust n page k_pos rules_ok) as [_ ceiling].
  destruct (pos_INR (OPT n k page)) as [|free]; [|rewrite <- free in *; unfold ALG; lra].
  apply Rmin_case; auto. assert (1 <= k) by by_counting.
  assert (positive : 0 < k * OPT n k page) by nra.
  pose proof (quotient (eta n page h) _ positive) as error. fold x in error.
  apply (smooth n page k_pos rules_ok); auto. pose proof (eta_nonneg n page h). nra.
Qed.

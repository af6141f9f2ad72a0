(* ALG <= OPT + M, and so Belady's theorem: exact predictions have no inversions.

   In place of the book's matching, count for every time d the cached pages that are due after d.
   BlindOracle's count exceeds the other cache's by no more than what it has saved so far. When it
   evicts, its victim is either due last of all, or first in an inversion, which pays. *)
From Caching Require Export Paging.

(* The inversions in which request i comes first. M is their sum. *)
Definition inversions_of n page h i := count (inversion n page h i) (seq 1 n).

Theorem blindoracle_is_furthest : BlindOracle_is_furthest.
Proof.
  intros n k page h k_pos. set (B := blind_oracle h).
  assert (best : forall t, evicts k page B (S t) = true -> let c := cache k page B t in
    In (B (S t) c) c /\ forall j, In j c -> at_most (h j) (h (B (S t) c)) = true).
  { intros t [_ full]%must_evict_spec. cbn [pred] in full.
    apply (first_best_found (S t) (fun i j => at_most (h j) (h i)));
      eauto using at_most_total, at_most_trans.
    - intros empty. rewrite empty in full. simpl in full. lia.
    - intros i ?%cache_past. lia. }
  split; [intros t _; apply best|]. intros t j _ [_ top]%best cached%top.
  now destruct (at_most_spec (h j) (h (B (S t) (cache k page B t)))).
Qed.
Lemma belady_valid n k page : 1 <= k -> valid n k page (blind_oracle (fun i => y n page i)).
Proof. apply blindoracle_is_furthest. Qed.
(* So a bound in terms of any valid schedule's cost is a bound in terms of OPT. *)
Lemma opt_attained n k page : 1 <= k ->
  exists A, valid n k page A /\ OPT n k page = cost k page A n.
Proof. eexists. split; [now apply belady_valid|reflexivity]. Qed.
Lemma victim_on_top {n k page h B t j} : furthest n k page h B -> t < n ->
  evicts k page B (S t) = true -> In j (cache k page B t) ->
  at_most (h j) (h (B (S t) (cache k page B t))) = true.
Proof. intros [_ top] ? ? ?%top; auto. unfold at_most. now destruct Rle_dec. Qed.

Section Potential.
  Context {n k : nat} {page : nat -> nat} {h : nat -> R} {A B : schedule}.
  Hypotheses (okA : valid n k page A) (blind : furthest n k page h B).
  Notation y := (y n page).
  Notation cache := (cache k page).
  Notation cost := (cost k page).
  Notation due_after d := (count (fun i => d <? y i)).
  Notation inverted := (count (fun i => 0 <? inversions_of n page h i)).

  (* A victim in no inversion is due last. *)
  Lemma due_last t j : t < n -> evicts k page B (S t) = true -> In j (cache B t) ->
    let e := B (S t) (cache B t) in inversions_of n page h e = 0 -> y j <= y e.
  Proof.
    intros early evicting cached e none. pose proof (cache_past cached).
    assert (bound : one_if (inversion n page h e j) <= inversions_of n page h e)
      by (apply (sum_in (fun j => one_if (inversion n page h e j))), in_seq; lia).
    revert bound. unfold inversion, e. rewrite (victim_on_top blind) by auto. fold e. by_cases.
  Qed.

  (* Each inverted request that BlindOracle has given up pays for one eviction. *)
  Lemma invariant t : t <= n -> forall d,
    cost B t + inverted (cache B t) + due_after d (cache B t) <=
    cost A t + inverted (seq 1 t) + due_after d (cache A t).
  Proof.
    induction t; intros early d; [reflexivity|]. rewrite count_last.
    pose proof (IHt ltac:(lia) d) as at_d. pose proof (IHt ltac:(lia) (S t)) as at_now. clear IHt.
    destruct (two_step okA (proj1 blind) early)
      as [(_ & (_ & -> & ->) & (_ & -> & ->))|(x & restA & e & restB & stepA & stepB & sizes & _)].
    { rewrite !count_cons. lia. }
    destruct (replaces_rest early stepA) as (_ & _ & staysA).
    destruct (replaces_rest early stepB) as (cached & _ & staysB).
    destruct stepA as (permA & -> & leavesA), stepB as (permB & -> & leavesB).
    rewrite !(count_perm permA), !(count_perm permB), !count_cons in *.
    assert (all_due : forall u, u <= S t -> due_after u restA = due_after u restB).
    { intros. rewrite !count_all; auto; [intros i ?%staysB|intros i ?%staysA]; by_cases. }
    destruct leavesB as [? ->|evicting victim ->].
    { enough (one_if (d <? y x) + cost A t <= one_if (d <? y e) + cost A (S t)) by lia.
      destruct leavesA as [? ->|_ _ ->]; by_cases. }
    apply (at_eviction early evicting) in cached.
    assert (pays : 0 < inversions_of n page h e \/ d < y e \/ due_after d restB = 0).
    { destruct (Nat.eq_dec (inversions_of n page h e) 0), (le_lt_dec (y e) d); try lia.
      do 2 right. apply count_none. intros j [?%(due_last t) _]%staysB; subst e; auto. by_cases. }
    assert (one_if (S t <? y x) + cost A t <= cost A (S t) /\
      (S t <= d -> one_if (d <? y x) + cost A t <= cost A (S t)))
      by (destruct leavesA as [? ->|_ _ ->]; by_cases).
    pose proof (all_due d). rewrite (all_due (S t)), (proj2 (Nat.ltb_lt _ (y e))) in at_now by lia.
    enough (0 < one_if (0 <? inversions_of n page h e) \/ 0 < one_if (d <? y e) \/
      due_after d restB = 0) by lia. by_cases.
  Qed.

  (* No page is due after n + 1. *)
  Lemma against_any_schedule : cost B n <= cost A n + M n page h.
  Proof.
    pose proof (invariant n (le_n n) (n + 1)) as at_end.
    rewrite (count_none _ (cache A n)) in at_end.
    - enough (inverted (seq 1 n) <= M n page h) by lia. apply sum_le. intros i _.
      fold (inversions_of n page h i). by_cases.
    - intros i _. pose proof (y_max n page i). by_cases.
  Qed.
End Potential.

Theorem proposition_3_1 : Proposition_3_1.
Proof.
  intros k k_pos n page h B blind. destruct (opt_attained n k page k_pos) as (A & okA & ->).
  pose proof (against_any_schedule okA blind). by_counting.
Qed.

(* Belady's theorem. *)
Lemma exact_is_optimal {n k page A B} : valid n k page A ->
  furthest n k page (fun i => y n page i) B -> cost k page B n <= cost k page A n.
Proof.
  intros okA blind. pose proof (against_any_schedule okA blind) as bound.
  unfold M, pairs in bound. rewrite sum_zero in bound; [lia|]. intros i _. apply count_none.
  intros j _. unfold inversion. destruct (at_most_spec (y n page j) (y n page i)) as [?%INR_le|];
    by_cases.
Qed.
Theorem opt_is_optimal : OPT_is_optimal.
Proof. intros n k page A k_pos okA. now apply (exact_is_optimal okA), blindoracle_is_furthest. Qed.

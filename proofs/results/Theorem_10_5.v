(* The deterministic lower bounds, at every error x for each of OPT's evictions.

   Each adversary works at one x. A larger x allows the same inputs. For a smaller x, put a loop
   with exact predictions in front. It adds no error, and the policy pays at least what OPT does. *)
From Caching Require Export Theorem_10_5_first_adversary Theorem_10_5_second_adversary.

Section Stretching.
  Context {k : nat} {policy : (nat -> nat) -> (nat -> R) -> schedule}.
  Hypotheses (k_pos : 1 <= k) (opponent : deterministic k policy).
  Notation spent := (spent k policy).

  (* A loop with exact predictions makes OPT large at no error, whatever follows in turn. *)
  Lemma exact_loop {u} size : cycle k u ->
    exists a, few k a /\ size <= opt k a /\ forall f, in_turn k u f -> err (a ++ f) = err f.
  Proof.
    intros round.
    induction size as [|size (a & ? & ? & exact)]; [exists []; now repeat split; try lia|].
    exists (a ++ aimed (expecting u) u). split; [now apply few_app, few_cycle|split].
    - pose proof (cycle_costs k k_pos (expecting u) a (opt_accounts k k_pos) round). lia.
    - intros f turn. rewrite <- app_assoc, exact by now apply cycle_in_turn.
      now rewrite (err_cycle k), owed_in_turn.
  Qed.

  (* Each period costs OPT `base`, costs the policy `extra` more, and has the error `error`. *)
  Variables (u : list nat) (base extra error : nat) (share : R).
  Hypothesis periods : forall N a, few k a -> exists f, in_turn k u f /\ err f = N * error /\
    opt k a + N * base <= opt k (a ++ f) <= opt k a + N * base + 2 /\
    spent a + N * (base + extra) <= spent (a ++ f).
  Hypotheses (round : cycle k u) (sizes : 1 <= base /\ 1 <= error).
  Hypothesis small : (0 <= share /\ share * base <= error)%R.

  (* A loop and a number of periods can be mixed so that the error is just within its share. *)
  Lemma right_mixture size : exists a (N : nat), few k a /\ size <= opt k a + N * base /\
    (forall f, in_turn k u f -> err (a ++ f) = err f) /\
    (N * error <= share * (opt k a + N * base) <= (N + 2) * error - 2 * share)%R.
  Proof.
    assert (1 <= base)%R by by_counting. assert (share <= share * base)%R by nra.
    destruct small as [? [less|equal]].
    - destruct (exact_loop size round) as (a & ? & ? & ?). pose proof (pos_INR (opt k a)).
      pose proof (quotient (share * opt k a) (error - share * base) ltac:(lra)) as solves.
      set (x := (_ / _)%R) in solves. assert (0 <= x)%R by nra. pose proof (floor_spec x).
      assert (floor x <= x < floor x + 1)%R by lra.
      exists a, (floor x). repeat split; auto; try lia; nra.
    - exists [], size. change (opt k []) with 0. simpl (INR 0). repeat split; try easy; nia || nra.
  Qed.
  (* The policy's extra cost is then in proportion to that share. *)
  Lemma stretch (size : nat) : exists w, (opt k w >= size /\ err w <= share * opt k w /\
    spent w >= (1 + share * (extra / error)) * opt k w - 2 * (1 + extra))%R.
  Proof.
    destruct (right_mixture size) as (a & N & few_a & ? & exact & ?).
    destruct (periods N a few_a) as (f & ? & errors & ? & ?). exists (a ++ f).
    rewrite exact, errors, mult_INR by auto. set (total := opt k (a ++ f)) in *.
    assert (opt k a <= spent a) by (apply opt_is_optimal, opponent; auto).
    assert (opt k a + N * base <= total <= opt k a + N * base + 2)%R by (split; by_counting).
    assert (total + N * extra <= spent (a ++ f) + 2)%R by by_counting.
    assert (1 <= error)%R by by_counting. pose proof (quotient extra error ltac:(lra)) as rate.
    set (r := (extra / error)%R) in *. assert (0 <= r)%R by (pose proof (pos_INR extra); nra).
    split; [by_counting|split; [nra|]]. assert (share * total <= (N + 2) * error)%R by nra.
    assert (r * (share * total) <= (N + 2) * extra)%R by (rewrite <- rate; nra). lra.
  Qed.
End Stretching.

Lemma by_the_first k x : 2 <= k -> (0 <= x)%R -> ratio_forced k x (Rmin (1 + x / k) k).
Proof.
  intros k_big nonneg size. destruct k as [|K]; [lia|]. apply forced_by_word.
  intros policy opponent. assert (k_pos : 1 <= S K) by lia. assert (1 <= K)%R by by_counting.
  set (share := Rmin x (S K * K)). assert (0 <= share <= x /\ share <= S K * K)%R
    by (unfold share, Rmin; rewrite S_INR; destruct Rle_dec; nra).
  destruct (stretch k_pos opponent (seq 0 (S (S K))) 1 K (S K * K) share) with (size := size)
    as (w & ? & ? & forces); try apply Permutation_refl; try nia.
  - intros N a (front & f & ? & few_front & ? & ?)%(middle_game k_big opponent N).
    exists f. split; auto. pose proof (opt_short _ k_pos _ _ few_front).
    replace (S K - 1) with K in *; lia.
  - rewrite mult_INR. change (INR 1) with 1%R. lra.
  - exists w. pose proof (pos_INR (opt (S K) w)). split; [auto|split; [nra|]].
    enough (Rmin (1 + x / S K) (S K) <= 1 + share * (K / (S K * K)%nat))%R
      by (rewrite (S_INR K) at 3; nra).
    rewrite mult_INR, S_INR in *. unfold share. apply (Rmin_case x); rewrite ?S_INR;
      eapply Rle_trans; [apply Rmin_l| |apply Rmin_r|]; right; field; lra.
Qed.
Lemma by_the_second k x : 2 <= k -> (0 <= x)%R -> ratio_forced k x (1 + Rmin x (1 / 2)).
Proof.
  intros k_big nonneg size. destruct k as [|[|m]]; try lia. apply forced_by_word.
  intros policy opponent. assert (k_pos : 1 <= 2 + m) by lia. set (share := Rmin x (1 / 2)).
  assert (0 <= share <= x /\ share <= 1 / 2)%R by (unfold share, Rmin; destruct Rle_dec; lra).
  destruct (stretch k_pos opponent (0 :: 1 :: seq 3 m ++ [2]) 2 1 1 share) with (size := size)
    as (w & ? & ? & forces); auto.
  - intros N a (front & f & ? & few_front & ? & ?)%(coin_game opponent N).
    exists f. split; auto. pose proof (opt_short _ k_pos _ _ few_front). lia.
  - do 2 apply perm_skip. apply (Permutation_app_comm _ [2]).
  - simpl. lra.
  - exists w. change (INR 1) with 1%R in forces. cbn [Nat.add] in *.
    assert (2 <= S (S m))%R by by_counting. pose proof (pos_INR (opt (S (S m)) w)).
    split; [auto|split; nra].
Qed.

Theorem theorem_10_5 : Theorem_10_5.
Proof. split; [now apply by_the_first|now apply by_the_second]. Qed.

(* BlindOracle's exact ratio.

   The upper bounds are Theorems 10.1 and 10.2 for eta, and Propositions 3.1 and 10.3 for M. For the
   lower, take the family with N periods. Up to x = 1, give L = 1 to just under x * N of
   them, and L = 0 to the rest. Beyond that, give L = 1 to all but one, which is long. *)
From Caching Require Import Theorem_10_1 Proposition_10_3 Theorem_10_4_family.

Theorem theorem_10_4_upper : Theorem_10_4_upper.
Proof.
  intros k x k_big n page h B blind. assert (K_pos : (1 <= k - 1)%R) by by_counting.
  pose proof (theorem_10_1 k ltac:(lia) n page h B blind) as first.
  pose proof (proposition_3_1 k ltac:(lia) n page h B blind) as first_M.
  pose proof (theorem_10_2 k (k - 1) ltac:(lia) n page h B blind) as second.
  pose proof (proposition_10_3 k k_big n page h B blind) as second_M.
  cbv beta in *. rewrite minus_INR in second by lia. change (INR 1) with 1%R in second.
  pose proof (block_cost_cleared (k - 1) 0 0 K_pos) as term.
  pose proof (block_cost_cleared (k - 1) (OPT n k page) (eta n page h) K_pos) as cleared.
  unfold exact_ratio. apply Rmin_case.
  - assert (product : (0 <= (k - 1 - 1) * (k - 1 - 2))%R)
      by (destruct k as [|[|[|k]]]; by_counting).
    assert (0 <= block_cost (k - 1) 0 0)%R by (clear - term product K_pos; nra). lra.
  - pose proof (quotient (x - 1) (k - 1) ltac:(lra)) as slope.
    apply (f_equal (Rmult (OPT n k page))) in slope.
    apply (Rmult_le_compat_l (k - 1)) in second; [|lra].
    split; intros; apply (Rmult_le_reg_l (k - 1)); lra.
Qed.

Theorem proposition_10_3_is_met : Proposition_10_3_is_met.
Proof.
  intros k N k_big.
  destruct (theorem_10_4_family k N (fun _ => 2) (1 / 2)%R) as (n & page & h & cost & opt & M & _);
    [auto|lra|]. exists n, page, h. rewrite cost, opt, M. split; auto.
  cbn [Nat.ltb Nat.leb]. rewrite !sum_const, seq_length. destruct k; [lia|].
  replace ((2 - 1) * (S k - 1)) with k by lia. by_counting.
Qed.

(* The greatest whole number below x, or 0. *)
Lemma just_below x : (0 <= x)%R -> exists j : nat, (x <= j + 1)%R /\ (j = 0 \/ (j < x)%R).
Proof.
  intros. pose proof (floor_spec x). destruct (Rlt_le_dec (floor x) x).
  - exists (floor x). split; [lra|auto].
  - destruct (floor x) as [|j]; [exists 0|exists j; rewrite S_INR in *]; split; auto; try lra.
Qed.
(* If the family's inversions are fewer than x, then a small delta keeps its error within x. *)
Lemma family_within k N L x : 2 <= k -> (0 <= x)%R ->
  let m := sum (fun i => if 0 <? L i then (L i - 1) * (k - 1) + 1 else 0) (seq 0 N) in
  m = 0 \/ (m < x)%R -> sometimes k (fun ALG OPT eta M =>
    OPT = N /\ eta <= x /\ M <= x /\ ALG = sum (fun i => L i + 1)%nat (seq 0 N))%R.
Proof.
  intros k_big nonneg m fewer.
  assert (exists delta, 0 < delta < 1 /\ m + m * delta <= x)%R as (delta & small & within).
  { destruct (Nat.eq_dec m 0) as [->|]; [exists (1 / 2)%R; simpl; lra|]. destruct fewer; [easy|].
    assert (1 <= m)%R by by_counting. pose proof (quotient (x - m) x ltac:(lra)).
    exists ((x - m) / x)%R. generalize dependent ((x - m) / x)%R. intros delta ?.
    assert (0 < delta)%R by nra. assert (delta < 1)%R by nra. nra. }
  destruct (theorem_10_4_family k N L delta k_big small) as (n & page & h & ? & ? & M & error).
  exists n, page, h. fold m in M. rewrite error, M. pose proof (pos_INR m).
  assert (count (fun i => 0 <? L i) (seq 0 N) <= m) as ?%le_INR.
  { apply sum_le. intros i _. generalize ((L i - 1) * (k - 1)). intros. by_cases. }
  repeat split; auto; nra.
Qed.

(* The first line of the curve. *)
Lemma up_to_the_knee k (N : nat) x : 2 <= k -> (0 <= x <= 1 \/ N = 0%nat)%R ->
  (0 <= x)%R -> sometimes k (fun ALG OPT eta M => OPT = N /\ eta <= x * N /\
    M <= x * N /\ ALG >= (1 + x) * N - 1)%R.
Proof.
  intros k_big range ?. pose proof (pos_INR N).
  destruct (just_below (x * N)) as (j & ? & below); [nra|]. assert (j <= N).
  { destruct below; [lia|]. apply INR_le. destruct range as [| ->]; simpl in *; nra. }
  set (L i := one_if (i <? j)). assert (total : sum L (seq 0 N) = min j N).
  { clear. induction N as [|m IH]; [simpl; lia|]. rewrite sum_last, IH. unfold L. by_cases. }
  destruct (family_within k N L (x * N) k_big) as (n & page & h & ? & ? & ? & cost); [nra| |].
  - rewrite (sum_ext _ L), total, Nat.min_l; auto. intros i _. unfold L. now destruct (i <? j).
  - exists n, page, h. do 3 (split; auto).
    rewrite cost, sum_add, total, Nat.min_l, sum_const, seq_length, Nat.mul_1_l, plus_INR by auto.
    lra.
Qed.
(* The second line. *)
Lemma past_the_knee k N x : 2 <= k -> (1 < x)%R ->
  sometimes k (fun ALG OPT eta M => OPT = S N /\ eta <= x * S N /\
    M <= x * S N /\ ALG >= (2 + (x - 1) / (k - 1)) * S N - 1)%R.
Proof.
  intros k_big ?. assert (1 <= S N)%R by by_counting. assert (1 <= k - 1)%R by by_counting.
  pose proof (quotient (x - 1) (k - 1) ltac:(lra)) as slope.
  set (r := ((x - 1) / (k - 1))%R) in *. assert (0 < r)%R by nra.
  destruct (just_below (r * S N)) as (j & ? & below); [nra|].
  assert (j < r * S N)%R by (destruct below as [->|]; [change (INR 0) with 0%R; nra|auto]).
  destruct (family_within k (S N) (fun i => if i =? 0 then S j else 1) (x * S N) k_big)
    as (n & page & h & ? & ? & ? & cost); [nra| |].
  - right. rewrite sum_first. cbn [Nat.eqb Nat.ltb Nat.leb Nat.sub Nat.mul].
    rewrite sum_const, seq_length, Nat.sub_0_r. apply (Rle_lt_trans _ (j * (k - 1) + S N)).
    + destruct k; [lia|]. replace (S k - 1) with k by lia. by_counting.
    + replace x with (r * (k - 1) + 1)%R by lra. nra.
  - exists n, page, h. do 3 (split; auto). rewrite cost, sum_first. cbn [Nat.eqb].
    rewrite sum_const, seq_length. apply (Rge_trans _ (j + 2 * S N)); [by_counting|lra].
Qed.

Theorem theorem_10_4_lower : Theorem_10_4_lower.
Proof.
  intros k N x k_big nonneg. pose proof (pos_INR N). unfold exact_ratio.
  assert (0 <= x <= 1 \/ N = 0%nat \/ 1 < x /\ exists b, N = S b)%R as cases
    by (destruct N, (Rle_dec x 1); auto; do 2 right; split; [lra|eauto]).
  apply or_assoc in cases as [small|(large & b & ->)].
  - destruct (up_to_the_knee k N x k_big small nonneg) as (n & page & h & opt & ?).
    exists n, page, h. rewrite opt. pose proof (Rmin_l (1 + x) (2 + (x - 1) / (k - 1))).
    nra.
  - destruct (past_the_knee k b x k_big large) as (n & page & h & opt & ?).
    exists n, page, h. rewrite opt. pose proof (Rmin_r (1 + x) (2 + (x - 1) / (k - 1))).
    nra.
Qed.

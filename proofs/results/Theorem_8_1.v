(* The recent leader is competitive with each component X on every interval.

   In place of the book's stretches, each other component has the potential
   max(0, cap * extra - max(cap, k) * lag), where `extra` counts the combiner's pages that it lacks.
   That pays for the evictions against it, and rises only at a tick. X's lag pays for the ticks. *)
From Caching Require Export Following.

Section Lags.
  Variables (k : nat) (page : nat -> nat) (m : nat) (P : nat -> schedule) (cap : nat).
  Hypothesis m_pos : 1 <= m.
  Notation lag := (lag k page m P cap).
  Notation raised t i := (lag t i + one_if (evicts k page (P i) (S t))).

  (* A tick never takes a lag below 0, and leaves some lag at 0. *)
  Lemma someone_level t : exists i, i < m /\ lag t i = 0.
  Proof.
    induction t as [|t (i & ? & ?)]; [now exists 0|]. cbn [Model.lag]. destruct existsb eqn:level.
    - apply existsb_exists in level as (j & ?%in_seq & ?%Nat.eqb_eq). exists j. lia.
    - exists i. destruct evicts; lia.
  Qed.
  Lemma lag_step t : exists tick, forall i, i < m ->
    tick <= raised t i /\ lag (S t) i = min cap (raised t i - tick).
  Proof.
    cbn [Model.lag]. destruct existsb eqn:level; [exists 0; lia|exists 1]. split; auto.
    apply Nat.nlt_ge. intros ?. apply not_true_iff_false in level. apply level, existsb_exists.
    exists i. rewrite in_seq. by_cases.
  Qed.
  Lemma recent_leader_level t : let i := recent_leader k page m P cap t in i < m /\ lag t i = 0.
  Proof.
    destruct (someone_level t) as (i & ? & ?).
    destruct (least_found i m (fun i => lag t i =? 0) (seq 0 m)) as [member%in_seq ?%Nat.eqb_eq];
      [apply in_seq; lia|by_cases|auto|]. now split.
  Qed.
End Lags.

(* One request, for one other component. Primes mark the values after it. *)
Lemma other_potential cap wide extra extra' lag lag' own against tick :
  1 <= cap <= wide -> extra' <= wide -> extra' + against <= extra + own ->
  against = 0 \/ lag' = 0 -> tick <= lag + own -> lag' = min cap (lag + own - tick) ->
  cap * against + (cap * extra' - wide * lag') <= (cap * extra - wide * lag) + wide * tick.
Proof.
  intros [? wider] small step level ? new_lag.
  assert (lag' = cap \/ lag' + tick = lag + own) as [->|uncut] by lia.
  - apply (Nat.mul_le_mono_l _ _ cap) in small. replace against with 0 by lia. lia.
  - apply (f_equal (Nat.mul wide)) in uncut. apply (Nat.mul_le_mono_l _ _ cap) in step.
    apply (Nat.mul_le_mono_r _ _ own) in wider. destruct level as [-> | ->]; lia.
Qed.

Section Potential.
  Context {n k m cap X : nat} {page : nat -> nat} {P : nat -> schedule} {others : list nat}.
  Hypotheses (cap_pos : 1 <= cap) (parts_ok : all_valid n k page m P).
  Hypothesis parts : Permutation (seq 0 m) (X :: others).
  Notation cost := (cost k page).
  Notation lag := (lag k page m P cap).
  Notation chosen := (recent_leader k page m P cap).
  Notation C := (@combiner k page P chosen).
  Notation wide := (max cap k).
  Notation extra t i := (outside (cache k page (P i) t) (cache k page C t)).
  Notation share t := (fun i => cap * extra t i - wide * lag t i).
  Definition potential t := cap * extra t X + sum (share t) others + length others * wide * lag t X.

  Lemma is_part i : X = i \/ In i others -> i < m.
  Proof. rewrite <- (in_front parts), in_seq. lia. Qed.
  Lemma chosen_level t : chosen t < m /\ lag t (chosen t) = 0.
  Proof. apply recent_leader_level. pose proof (is_part X). lia. Qed.
  Let in_range t := proj1 (chosen_level t).
  Lemma extra_small t i : t <= n -> extra t i <= k.
  Proof.
    intros early. etransitivity; [apply count_length|].
    now apply (cache_size t (combiner_valid m P chosen parts_ok in_range)).
  Qed.

  (* One request: X's eviction pays for the combiner's, and for the rise in the potential. *)
  Lemma potential_step t : t < n ->
    cap * one_if (evicts k page C (S t)) + potential (S t) <=
    potential t + (cap + length others * wide) * one_if (evicts k page (P X) (S t)).
  Proof.
    intros early. pose proof (is_part X (or_introl eq_refl)) as part.
    destruct (lag_step k page m P cap ltac:(lia) t) as [tick lags].
    pose proof (fun i part => against_step m P chosen parts_ok in_range i t part early) as steps.
    set (hurt i := @against k page P chosen i (S t)).
    assert (rest : cap * count hurt others + sum (share (S t)) others <=
      sum (share t) others + wide * tick * length others).
    { unfold count. rewrite <- sum_mul, <- sum_const, <- !sum_add. apply sum_le. intros i other.
      assert (part_i : i < m) by auto using is_part. pose proof (extra_small (S t) i early).
      eapply other_potential; try apply lags, part_i; try apply steps, part_i; try lia.
      unfold hurt, against. destruct evicts; by_cases. subst i. right. apply chosen_level. }
    rewrite <- (against_someone m P chosen parts_ok in_range), (count_perm parts), count_cons.
    assert (own : lag (S t) X + tick <= lag t X + one_if (evicts k page (P X) (S t)))
      by (destruct (lags X part); lia).
    apply (Nat.mul_le_mono_l _ _ (length others * wide)) in own.
    pose proof (Nat.mul_le_mono_l _ _ cap (steps X part)) as step. clear - rest own step.
    unfold potential. fold hurt. lia.
  Qed.
  Lemma over_interval s t : s <= t -> t <= n ->
    cap * cost C t + potential t + (cap + length others * wide) * cost (P X) s <=
    cap * cost C s + potential s + (cap + length others * wide) * cost (P X) t.
  Proof.
    induction 1 as [|t _ IH]; intros early; [lia|]. pose proof (potential_step t early).
    rewrite !cost_S, !Nat.mul_add_distr_l. lia.
  Qed.
  (* The potential starts at 0, and is never more than the additive term. *)
  Lemma potential_bound s : s <= n ->
    potential s <= if s =? 0 then 0 else cap * (length others * wide + S (length others) * k).
  Proof.
    intros early. unfold potential. destruct (Nat.eqb_spec s 0) as [->|].
    { rewrite sum_zero; intros; cbn; lia. }
    assert (extras : forall i, cap * extra s i <= cap * k)
      by (intros; now apply Nat.mul_le_mono_l, extra_small).
    assert (sum (share s) others <= cap * k * length others).
    { rewrite <- sum_const. apply sum_le. intros i _. specialize (extras i). lia. }
    assert (capped : lag s X <= cap) by (destruct s; cbn [Model.lag]; lia).
    apply (Nat.mul_le_mono_l _ _ (length others * wide)) in capped. specialize (extras X). lia.
  Qed.
End Potential.

Theorem theorem_8_1 : Theorem_8_1.
Proof.
  intros n k page m P cap X s t _ cap_pos parts_ok part [ordered early].
  destruct (@to_front _ X (seq 0 m)) as [others parts]; [apply in_seq; lia|].
  pose proof (over_interval cap_pos parts_ok parts s t ordered early) as total.
  pose proof (potential_bound cap_pos parts_ok parts s ltac:(lia)) as start.
  change (combiner P _) with (follow_the_recent_leader k page m P cap) in total.
  apply Permutation_length in parts. rewrite seq_length in parts. cbn [length] in parts.
  assert (1 <= cap)%R by by_counting.
  assert (wide : Rmax cap k = max cap k).
  { destruct (le_lt_dec cap k); [rewrite Rmax_right|rewrite Rmax_left]; by_counting. }
  assert (ratio : (cap * Rmax 1 (k / cap) = max cap k)%R).
  { rewrite <- wide, <- RmaxRmult by lra. f_equal; field. lra. }
  cbv beta zeta. apply (Rmult_le_reg_l cap); [lra|].
  rewrite Rmult_plus_distr_l, <- Rmult_assoc, Rmult_plus_distr_l, (Rmult_comm (m - 1)).
  rewrite <- Rmult_assoc, ratio, wide. replace (m - 1)%R with (INR (length others)) by by_counting.
  rewrite <- parts in start. destruct (s =? 0); by_counting.
Qed.

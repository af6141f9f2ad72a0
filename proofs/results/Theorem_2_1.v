(* Follow the leader costs at most m times its best component.

   The evictions against a component are at most its own. At the last of them it was the leader,
   so its own were then at most anyone's. *)
From Caching Require Export Following.

(* The leader is a component, and has evicted least. *)
Lemma leader_leads k page m P t : 1 <= m -> leader k page m P t < m /\
  forall j, j < m -> cost k page (P (leader k page m P t)) t <= cost k page (P j) t.
Proof.
  intros m_pos. set (as_good i j := cost k page (P i) t <=? cost k page (P j) t).
  destruct (first_best_found m as_good (seq 0 m)) as [member%in_seq best];
    try (unfold as_good; intros *; rewrite ?in_seq; by_cases; fail); [now destruct m|].
  split; [apply member|]. intros j ?. apply Nat.leb_le, best, in_seq. lia.
Qed.

Theorem theorem_2_1 : Theorem_2_1.
Proof.
  intros n k page m P best _ parts_ok part. set (chosen := leader k page m P).
  assert (in_range : forall t, chosen t < m) by (intros; apply leader_leads; lia).
  change (follow_the_leader k page m P) with (@combiner k page P chosen).
  set (C := combiner P chosen). set (hurt := @against k page P chosen).
  assert (bounds : forall i t, i < m -> t <= n ->
    count (hurt i) (seq 1 t) + outside (cache k page (P i) t) (cache k page C t) <=
    cost k page (P i) t /\
    count (hurt i) (seq 1 t) <= cost k page (P best) t).
  { intros i t part_i. induction t; intros early; [easy|]. rewrite count_last.
    pose proof (against_step m P chosen parts_ok in_range i t part_i early) as step.
    fold hurt C in step. destruct (leader_leads k page m P (S t)) as [_ leads]; [lia|].
    specialize (leads best part). fold chosen in leads. rewrite !cost_S in *.
    destruct (hurt i (S t)) eqn:hurts; [apply andb_prop in hurts as [_ <-%Nat.eqb_eq]|]; lia. }
  unfold cost at 1, count.
  rewrite <- (sum_ext _ _ _ (fun t _ => against_someone m P chosen parts_ok in_range t)).
  unfold count. rewrite sum_swap, Nat.mul_comm. rewrite <- (seq_length m 0) at 2.
  rewrite <- sum_const. apply sum_le. intros i ?%in_seq. apply bounds; lia.
Qed.

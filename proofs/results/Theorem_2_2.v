(* Multiplicative weights.

   Go backwards in time. From any cache, the cost to come is at most the cached pages that the
   followed component lacks, plus a number for that component. Under the current chances, the mean
   of those numbers is at most (1 + kx)/x times the fall still to come in the logarithm of the total
   weight, where x = epsilon / 2k. The first draw is free, as all caches are then the same. *)
From Caching Require Export Following Lottery.
Local Open Scope R_scope.

(* The book's estimate. Square the bound exp v >= 1 + v three times. *)
Lemma ln_near_1 x : 0 < x <= 1 / 8 -> - ln (1 - x) <= x * (1 + 2 * x / 3).
Proof.
  intros small. set (u := x * (1 + 2 * x / 3)).
  assert (square : forall a v w, w = v + v -> 0 <= v -> 0 <= a ->
    1 + v + a * v * v <= exp v -> 1 + w + (1 + 2 * a) * v * v <= exp w).
  { intros a v w -> ? ? ?. rewrite exp_plus. assert (0 <= a * v * v) by (apply Rmult_le_pos; nra).
    nra. }
  assert (0 <= u) by (unfold u; nra). pose proof (exp_ineq1_le (u / 8)).
  pose proof (square 0 (u / 8) (u / 4)). pose proof (square (1 / 4) (u / 4) (u / 2)).
  assert (quadratic : 1 + u + 7 / 16 * u * u <= exp u)
    by (pose proof (square (3 / 8) (u / 2) u); lra).
  assert (powers : 0 <= x * x /\ 0 <= x * x * x) by (clear - small; split; nra).
  assert (cubic : 1 + x + 53 / 48 * x * x + 7 / 12 * x * x * x <= exp u).
  { eapply Rle_trans, quadratic. unfold u. clear - small powers. nra. }
  assert (product : 1 <= exp u * (1 - x)).
  { eapply Rle_trans; [|apply Rmult_le_compat_r, cubic; lra]. clear - small powers. nra. }
  apply ln_nonneg in product. rewrite ln_mult, ln_exp in product; try apply exp_pos; lra.
Qed.

(* A move turns the old chances into the new. *)
Section Move.
  Context {m : nat} {old new : nat -> R}.
  Notation total f := (rsum f (seq 0 m)).
  Definition chances p := (forall i, 0 <= p i) /\ total p = 1.
  Hypotheses (old_fair : chances old) (new_fair : chances new).
  Notation stay := (stay old new).
  Notation gain := (gain old new).
  Notation move := (move m old new).
  Let loss j := old j * (1 - stay j).

  (* A component's old chance, plus what it gains, less what it loses, is its new chance. *)
  Lemma stay_spec i : 0 <= stay i <= 1 /\ 0 <= gain i /\ 0 <= loss i /\
    old i + gain i = new i + loss i /\ (stay i = 1 \/ 0 < loss i).
  Proof.
    pose proof (proj1 old_fair i). pose proof (proj1 new_fair i).
    unfold loss, Randomized.stay, Randomized.gain. destruct (at_most_spec (old i) (new i)).
    - rewrite Rmax_right; lra.
    - pose proof (quotient (new i) (old i) ltac:(lra)). rewrite Rmax_left by lra. repeat split; nra.
  Qed.
  Lemma total_loss : total loss = total gain.
  Proof.
    assert (balance : total (fun i => old i + gain i) = total (fun i => new i + loss i))
      by (apply rsum_ext; intros; apply stay_spec).
    rewrite !rsum_add, (proj2 old_fair), (proj2 new_fair) in balance. lra.
  Qed.
  Lemma mean_move i value : mean (move i) value =
    stay i * value i + (1 - stay i) / total gain * total (fun j => gain j * value j).
  Proof.
    unfold mean, Randomized.move. rewrite rsum_cons, rsum_map, <- rsum_mul. f_equal.
    apply rsum_ext. intros. unfold Rdiv. simpl. ring.
  Qed.
  (* If nobody gains then nobody leaves, and the shares, which are 0/0, do not matter. *)
  Lemma someone_gains i : In i (seq 0 m) -> stay i = 1 \/ 0 < total gain.
  Proof.
    intros member. destruct (stay_spec i) as (_ & _ & _ & _ & [|]); auto. right.
    rewrite <- total_loss. apply (Rlt_le_trans _ (loss i)), rsum_in; auto. intros. apply stay_spec.
  Qed.
  Lemma surely_move i : (i < m)%nat -> surely (move i) (fun j => j < m)%nat.
  Proof.
    intros. destruct (stay_spec i) as [? _].
    pose proof (someone_gains i ltac:(apply in_seq; lia)) as gains. split.
    - rewrite mean_move, (rsum_ext gain (fun _ => _ * 1)) by (intros; ring).
      destruct gains as [->|]; [unfold Rdiv; ring|field; lra].
    - intros w x [[= <- <-]|(j & [= <- <-] & ?%in_seq)%in_map_iff]; split; try lia; [lra|].
      destruct gains as [->|?%Rinv_0_lt_compat]; [lra|].
      apply Rmult_le_pos, Rmult_le_pos; try lra. apply Rmax_l.
  Qed.
  (* Any mean is the same after a move from the old chances as under the new. *)
  Lemma stationary value :
    total (fun i => old i * mean (move i) value) = total (fun i => new i * value i).
  Proof.
    set (gained := total (fun j => gain j * value j)).
    rewrite (rsum_ext (fun i => new i * value i - gain i * value i + gained / total gain * loss i)).
    2:{ intros i _. rewrite mean_move. fold gained. pose proof (stay_spec i).
        replace (new i) with (old i + gain i - loss i) by lra. unfold loss, Rdiv. ring. }
    rewrite rsum_add, rsum_sub, rsum_mul, total_loss. fold gained.
    destruct (Req_dec (total gain) 0) as [none|]; [|now field].
    enough (gained = 0) as -> by (unfold Rdiv; ring). unfold gained.
    rewrite (rsum_ext (fun _ => 0)), rsum_const; [ring|]. intros i member.
    apply (rsum_in gain) in member; [|intros; apply Rmax_l]. pose proof (stay_spec i).
    replace (gain i) with 0 by lra. ring.
  Qed.
  (* A switch happens only if the combiner does not stay. *)
  Lemma switching i : (i < m)%nat -> mean (move i) (fun j => if j =? i then 0 else 1) <= 1 - stay i.
  Proof.
    intros [one each]%surely_move. unfold mean, Randomized.move in *. rewrite rsum_cons in *.
    cbn [fst snd] in *. rewrite Nat.eqb_refl, Rmult_0_r, Rplus_0_l. set (others := map _ _) in *.
    apply (Rle_trans _ (rsum (fun p => fst p * 1) others)); [|lra]. apply rsum_le.
    intros [w j] ?. destruct (each w j); [now right|]. simpl. destruct (j =? i); lra.
  Qed.
End Move.
Arguments chances : clear implicits.

Section Weights.
  Context {n k m : nat} {page : nat -> nat} {P : nat -> schedule} {epsilon : R}.
  Hypotheses (k_pos : (1 <= k)%nat) (m_pos : (1 <= m)%nat) (small : 0 < epsilon < 1 / 4).
  Hypothesis parts_ok : all_valid n k page m P.
  Notation total f := (rsum f (seq 0 m)).
  Notation weight := (weight k page P epsilon).
  Notation chance := (chance k page m P epsilon).
  Notation combined := (multiplicative_weights k page m P epsilon).
  Notation move t := (move m (chance t) (chance (S t))).
  Let x := epsilon / (2 * k).
  Definition reachable t c := exists A, valid t k page A /\ c = cache k page A t.
  Definition extra i t c : R := outside (cache k page (P i) t) c.
  Definition pays i t := if evicts k page (P i) (S t) then 1 else 0.

  (* A switch from i to j costs at most k, the switching request's own eviction included. *)
  Lemma one_request i j t c : (t < n)%nat -> (j < m)%nat -> reachable t c ->
    let v := follow k page P j (S t) c in let c' := serve k page (S t) c v in
    (must_evict k page (S t) c = true -> In v c) /\ reachable (S t) c' /\
    (if must_evict k page (S t) c then 1 else 0) + extra j (S t) c' <=
    extra i t c + pays i t + k * if j =? i then 0 else 1.
  Proof.
    intros early part (A & ok & ->) v c'.
    pose proof (follow_finds P j A t (parts_ok j part) early) as found. fold v in found.
    destruct (take_victim n v k_pos ok ltac:(apply found))
      as (C & okC & _ & before & _ & after & victim).
    fold c' in after. split; [apply found|split; [exists C; eauto using valid_earlier|]].
    unfold extra, pays. destruct (Nat.eqb_spec j i) as [<-|_].
    - pose proof (extra_step (parts_ok j part) okC early) as step. cbv zeta in step.
      unfold evicts in step at 1, found. cbn [pred] in *. rewrite before, after in step.
      destruct must_evict; [rewrite victim in step by auto;
        destruct (holds_spec (cache k page (P j) (S t)) v); [tauto|]|];
        cbn [negb andb] in step; destruct evicts; by_counting.
    - enough (outside (cache k page (P j) (S t)) c' < k)%nat
        by (destruct (evicts k page (P i)), must_evict; by_counting).
      destruct (cache_size (S t) okC early) as [size _]. rewrite after in size.
      eapply Nat.lt_le_trans, size. unfold outside, c', serve. rewrite count_cons, cache_S.
      cbn [holds existsb length]. rewrite Nat.eqb_refl. apply le_n_S, count_length.
  Qed.

  (* The rate is small, so the weights stay positive and the chances add up to 1. *)
  Lemma rate : epsilon = 2 * k * x /\ 0 < x <= 1 / 8 /\ 1 <= k.
  Proof.
    assert (1 <= k) by by_counting. assert (epsilon = 2 * k * x) by (unfold x; field; lra).
    repeat split; nra.
  Qed.
  Lemma weight_pos t i : 0 < weight t i.
  Proof. apply pow_lt. fold x. pose proof rate. lra. Qed.
  Lemma weight_in_total t i : (i < m)%nat -> weight t i <= total (weight t).
  Proof. intros. apply rsum_in; [left; apply weight_pos|apply in_seq; lia]. Qed.
  Lemma total_pos t : 0 < total (weight t).
  Proof. now apply (Rlt_le_trans _ _ _ (weight_pos t 0)), weight_in_total. Qed.
  Lemma weight_S t i : weight (S t) i = weight t i * (1 - x * pays i t).
  Proof.
    unfold Randomized.weight, pays. fold x. rewrite cost_S, pow_add. destruct evicts; simpl; ring.
  Qed.
  Lemma at_first f : total (fun i => chance 0 i * f i) = f 0%nat.
  Proof.
    replace (seq 0 m) with (seq 0 (S (m - 1))) by (f_equal; lia).
    cbn [seq]. rewrite rsum_cons, <- seq_shift, rsum_map.
    cbn. rewrite rsum_mul. ring.
  Qed.
  Lemma chance_fair t : chances m (chance t).
  Proof.
    pose proof (total_pos t). destruct t; split.
    - intros [|i]; cbn; lra.
    - rewrite <- (at_first (fun _ => 1)). apply rsum_ext. intros. ring.
    - intros i. left. apply Rdiv_lt_0_compat; auto using weight_pos.
    - rewrite (rsum_ext (fun i => / total (weight (S t)) * weight (S t) i)), rsum_mul
        by (intros; apply Rmult_comm). field. lra.
  Qed.
  (* The logarithm of the total weight falls by at least x times the chance of an eviction. *)
  Lemma total_falls t : (1 <= t)%nat ->
    x * total (fun i => chance t i * pays i t) <= ln (total (weight t)) - ln (total (weight (S t))).
  Proof.
    intros. pose proof (total_pos t). pose proof (ln_tangent _ _ (total_pos (S t)) (total_pos t)).
    enough (total (weight (S t)) / total (weight t) =
      1 - x * total (fun i => chance t i * pays i t)) by lra.
    rewrite <- (proj2 (chance_fair t)) at 1. unfold Rdiv.
    rewrite Rmult_comm, <- !rsum_mul, <- rsum_sub.
    apply rsum_ext. intros i _. rewrite weight_S. unfold Randomized.chance. by_cases. field. lra.
  Qed.
  (* Only a component that evicts is left, and with chance at most x. *)
  Lemma leaving t i : (1 <= t)%nat -> 1 - stay (chance t) (chance (S t)) i <= x * pays i t.
  Proof.
    intros. assert (range : forall j, 0 <= x * pays j t <= 1)
      by (intros; pose proof rate; unfold pays; destruct evicts; lra).
    pose proof (range i). unfold stay. destruct at_most; [lra|].
    pose proof (total_pos t). pose proof (total_pos (S t)). pose proof (weight_pos t i).
    assert (total (weight (S t)) <= total (weight t)).
    { apply rsum_le. intros j _. rewrite weight_S. pose proof (weight_pos t j).
      specialize (range j). nra. }
    pose proof (quotient (total (weight t)) _ (total_pos (S t))).
    assert (1 <= total (weight t) / total (weight (S t))) by nra.
    unfold Randomized.chance. by_cases. rewrite weight_S.
    replace (_ / _ / _) with ((1 - x * pays i t) * (total (weight t) / total (weight (S t))))
      by (field; lra). nra.
  Qed.

  Let factor := (1 + k * x) / x.
  Lemma factor_spec : factor * x = 1 + k * x /\ 0 <= factor /\ factor = k * (1 + 2 / epsilon).
  Proof.
    destruct rate as (same & ? & ?). pose proof (quotient (1 + k * x) x ltac:(lra)) as cleared.
    fold factor in cleared. split; [auto|split; [nra|]]. rewrite same. unfold factor. field. lra.
  Qed.
  (* The backward induction. `value i` is the number for component i. *)
  Lemma cost_to_come todo : forall t, (t + todo = n)%nat -> (1 <= t)%nat -> exists value,
    total (fun i => chance t i * value i) <=
      factor * (ln (total (weight t)) - ln (total (weight n))) /\
    forall i c, (i < m)%nat -> reachable t c -> legal k page combined todo t i c /\
      expected k page combined todo t i c <= extra i t c + value i.
  Proof.
    induction todo as [|todo IH]; intros t ends started.
    { exists (fun _ => 0). replace t with n by lia. split.
      - rewrite (rsum_ext (fun _ => 0)), rsum_const by (intros; ring). lra.
      - intros. simpl. rewrite Rplus_0_r. split; [auto|apply pos_INR]. }
    destruct (IH (S t)) as (value & average & bound); try lia.
    pose proof (chance_fair t) as old. pose proof (chance_fair (S t)) as new.
    exists (fun i => (1 + k * x) * pays i t + mean (move t i) value). split.
    - rewrite (rsum_ext
        (fun i => (1 + k * x) * (chance t i * pays i t) + chance t i * mean (move t i) value))
        by (intros; ring). rewrite rsum_add, rsum_mul, stationary by auto.
      destruct factor_spec as (<- & nonneg & _).
      pose proof (Rmult_le_compat_l _ _ _ nonneg (total_falls t started)). lra.
    - intros i c part reached. pose proof (surely_move old new i part) as fair.
      pose proof (fun j part => one_request i j t c ltac:(lia) part reached) as step.
      cbn [legal expected]. unfold multiplicative_weights at 1 3. cbn [pred]. split.
      { apply surely_relabel, (surely_weaken _ fair). intros j part'.
        destruct (step j part') as (? & ? & _). split; auto. now apply bound. }
      rewrite mean_relabel. set (own := if must_evict k page (S t) c then 1 else 0) in *.
      eapply Rle_trans; [apply Rplus_le_compat_l, (mean_le (fun j =>
        extra i t c + pays i t - own + k * (if j =? i then 0 else 1) + value j) _ fair)|].
      + intros j part'. destruct (step j part') as (_ & reached' & ?).
        destruct (bound j _ part' reached'). cbn [fst snd]. lra.
      + rewrite 2 mean_add, (mean_const _ fair), mean_mul. pose proof (switching old new i part).
        pose proof (leaving t i started). pose proof (pos_INR k). clear IH step bound average. nra.
  Qed.

  (* The total weight starts at m, and ends at no less than the weight of component i. *)
  Lemma whole_fall i : (i < m)%nat -> factor * (ln m - ln (total (weight n))) <=
    (1 + epsilon) * cost k page (P i) n + k * (1 + 2 / epsilon) * ln m.
  Proof.
    intros part. destruct rate as (same & range & ?), factor_spec as (cleared & nonneg & <-).
    pose proof (ln_le _ _ (weight_pos n i) (weight_in_total n i part)) as least.
    unfold Randomized.weight at 1 in least. fold x in least. rewrite ln_pow in least by lra.
    assert (factor * - ln (1 - x) <= 1 + epsilon).
    { eapply Rle_trans; [apply Rmult_le_compat_l, ln_near_1; auto|].
      rewrite <- Rmult_assoc, cleared. assert (x <= k * x) by nra. nra. }
    pose proof (pos_INR (cost k page (P i) n)). nra.
  Qed.
  (* The first request evicts nothing, and evens out the chances. *)
  Lemma weights_bound i : (i < m)%nat -> legal k page combined n 0 0%nat [] /\
    expected k page combined n 0 0%nat [] <=
    (1 + epsilon) * cost k page (P i) n + k * (1 + 2 / epsilon) * ln m.
  Proof.
    intros part. enough (legal k page combined n 0 0%nat [] /\
      expected k page combined n 0 0%nat [] <= factor * (ln m - ln (total (weight n))))
      by (pose proof (whole_fall i part); intuition lra).
    assert (free : must_evict k page 1 [] = false) by (destruct k; [lia|reflexivity]).
    assert (start : forall t, (t <= 1)%nat -> total (weight t) = m).
    { intros t ?. rewrite (rsum_ext (fun _ => 1)), rsum_const, seq_length; [ring|]. intros j _.
      unfold Randomized.weight. destruct t as [|[|]]; [auto| |lia].
      rewrite cost_S. unfold evicts. cbn [pred cache]. now rewrite free. }
    destruct (Nat.eq_dec n 0) as [empty|]; [rewrite empty, start by lia; simpl; split; auto; lra|].
    destruct (cost_to_come (n - 1) 1) as (value & average & bound); try lia.
    assert (first : forall v, serve k page 1 [] v = [1%nat])
      by (intros; unfold serve; now rewrite free).
    assert (reached : reachable 1 [1%nat])
      by (exists (P i); split;
      [apply (valid_earlier _ (parts_ok i part)); lia|symmetry; apply first]).
    pose proof (surely_move (chance_fair 0) (chance_fair 1) 0 m_pos) as fair.
    replace n with (S (n - 1)) at 1 2 by lia. cbn [legal expected].
    unfold multiplicative_weights at 1 3. rewrite free, mean_relabel, Rplus_0_l. split.
    { apply surely_relabel, (surely_weaken _ fair). intros j ?. rewrite first.
      split; [easy|now apply bound]. }
    rewrite <- (stationary (chance_fair 0) (chance_fair 1)), at_first, start in average by lia.
    eapply Rle_trans, average. apply (mean_le _ _ fair). intros j part'. rewrite first.
    destruct (bound j _ part' reached) as [_ ?].
    replace (extra j 1 [1%nat]) with 0 in * by reflexivity. cbn [fst]. lra.
  Qed.
End Weights.

(* The combiner's coins are independent of the components', so fix those and take the mean. *)
Theorem theorem_2_2 : Theorem_2_2.
Proof.
  intros n k page m components i epsilon k_pos small fair part ALG.
  rewrite <- mean_mul, <- (mean_const (k * _ * _) fair), <- mean_add.
  apply (mean_le _ _ fair). intros P parts_ok. apply weights_bound; auto. lia.
Qed.

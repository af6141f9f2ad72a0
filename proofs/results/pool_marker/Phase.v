(* One phase of PoolMarker: the requests after time s, up to time e. Nothing here is random, since
   the marks, the pool and the surprises depend on the input alone. *)
From Caching Require Export Lottery.

(* Prefixes, filters and sorted lists. *)
Lemma firstn_in {X} a (l : list X) p : In p (firstn a l) -> In p l.
Proof. intros. rewrite <- (firstn_skipn a l). auto with datatypes. Qed.
Lemma firstn_filter {X} (keep : X -> bool) p l : keep p = true ->
  forall a b, a <= b -> In p (firstn a l) -> In p (firstn b (filter keep l)).
Proof.
  intros kept. induction l as [|x l IH]; intros [|a] b ?; simpl; try tauto. destruct b; [lia|].
  intros [->|]; [rewrite kept; now left|]. destruct (keep x); [right|]; apply (IH a); auto; lia.
Qed.
Lemma filter_twice {X} (f g : X -> bool) l :
  (forall i, f i = true -> g i = true) -> filter f (filter g l) = filter f l.
Proof.
  intros finer. induction l; simpl; auto. specialize (finer a).
  destruct (g a); simpl; destruct (f a); intuition congruence.
Qed.
Lemma sorted_filter {X} order (keep : X -> bool) l :
  StronglySorted order l -> StronglySorted order (filter keep l).
Proof.
  induction 1; simpl; [constructor|]. destruct (keep a); auto. constructor; auto.
  eapply incl_Forall; eauto using incl_filter.
Qed.
Lemma sorted_parts {X} order (a b : list X) p q :
  StronglySorted order (a ++ b) -> In p a -> In q b -> order p q.
Proof.
  induction a; simpl; [tauto|]. intros [? first]%StronglySorted_inv [<-|] ?; auto.
  rewrite Forall_forall in first. auto with datatypes.
Qed.

(* `X t` are the notes after request t, except that `X s` are those that the phase starts with. *)
Record is_phase n k page s e old (X : nat -> notes) := {
  in_range : s < e <= n;
  old_full : live n page s old /\ length old = k;
  opens : X s = Notes [] old 0;
  noted : forall t, s <= t < e -> X (S t) = note page (S t) (X t);
  marks_fit : length (marked (X e)) <= k }.
Arguments in_range {n k page s e old X}.
Arguments opens {n k page s e old X}.
Arguments noted {n k page s e old X}.
Arguments marks_fit {n k page s e old X}.
Definition clean k (X : nat -> notes) e := length (known (X e)) - k.
(* The page of request p returns in the phase, and as a surprise. *)
Definition surprising n page s e (X : nat -> notes) p := let u := y n page p in
  (s <? u) && (u <=? e) && (surprises (X (u - 1)) <? surprises (X u)).

Section Phase.
  Context {n k page s e old X} (phase : is_phase n k page s e old X).
  Let range : s < e <= n. Proof. apply phase. Qed.
  Notation y := (y n page).
  Notation live := (live n page).
  Notation marked t := (marked (X t)).
  Notation unmarked t := (unmarked (X t)).
  Notation known t := (known (X t)).
  Notation pool t := (pool (X t)).
  Notation j t := (surprises (X t)).
  Notation c := (clean k X e).
  Notation surprising := (surprising n page s e X).

  (* The known pages are latest requests, and the unmarked are the old ones that have not ended. *)
  Lemma known_S t : s <= t < e -> known (S t) = S t :: without page (S t) (known t).
  Proof.
    intros. destruct phase as [_ _ _ -> _]; auto.
    unfold Randomized.known, without. now rewrite filter_app.
  Qed.
  Lemma known_live t : s <= t <= e -> live t (known t).
  Proof.
    intros [later early]. induction later as [|t ? IH]; [destruct phase as [_ [] -> _ _]; auto|].
    rewrite known_S by lia. apply live_step; [apply IH|]; lia.
  Qed.
  Lemma unmarked_live t : s <= t <= e -> live t (unmarked t).
  Proof. now intros []%known_live%live_parts. Qed.
  Lemma pool_live t : s <= t <= e -> live t (pool t).
  Proof.
    intros alive%unmarked_live. rewrite <- (firstn_skipn (3 * j t)) in alive.
    apply (live_parts alive).
  Qed.
  Lemma unmarked_later t u : s <= t -> t <= u -> u <= e ->
    unmarked u = filter (fun i => u <? y i) (unmarked t).
  Proof.
    intros ?. induction 1 as [|u ? IH]; intros ?.
    - symmetry. apply filter_all. intros i ?%unmarked_live; by_cases.
    - rewrite (noted phase) by lia. cbn [note Randomized.unmarked].
      rewrite (without_live (unmarked_live u ltac:(lia))), IH by lia. apply filter_twice. intros i.
      by_cases.
  Qed.
  Lemma unmarked_old t : s <= t <= e -> unmarked t = filter (fun i => t <? y i) old.
  Proof. intros. rewrite (unmarked_later s t) by lia. now destruct phase as [_ _ -> _ _]. Qed.
  Lemma marked_new t i : s <= t -> t <= e -> In i (marked t) -> s < i.
  Proof.
    destruct phase as [_ _ start step _]. induction 1 as [|t ? IH]; intros ?; [now rewrite start|].
    rewrite step by lia. intros [<-|[]%filter_In]; [|apply IH; auto]; lia.
  Qed.
  Lemma pool_old t p : s <= t <= e -> In p (pool t) -> p <= s.
  Proof.
    intros ? member%firstn_in. rewrite unmarked_old in member by lia.
    apply filter_In in member as [?%phase _]. lia.
  Qed.

  (* A request is for a marked page, an unmarked page in the pool or out of it, or a clean page. *)
  Lemma counts_step t : s <= t < e ->
    let pooled := one_if (has page (S t) (pool t)) in
    let new := one_if (negb (has page (S t) (known t))) in
    j (S t) = j t + pooled + new /\ length (known (S t)) = length (known t) + new /\
    length (marked t) + pooled + new <= length (marked (S t)).
  Proof.
    intros during. pose proof (known_live t ltac:(lia)) as all.
    destruct (live_parts all) as [seen unseen]. apply length_without in all, seen, unseen; try lia.
    assert (in_pool : has page (S t) (pool t) = true -> has page (S t) (unmarked t) = true).
    { unfold has. rewrite !existsb_exists. intros (i & ?%firstn_in & ?). eauto. }
    rewrite (noted phase) by auto. unfold note, Randomized.known, without, has in *.
    cbn [Randomized.marked Randomized.unmarked surprises length app].
    rewrite filter_app, existsb_app, !app_length in *.
    destruct (existsb _ (pool t)), (existsb _ (marked t)), (existsb _ (unmarked t));
      simpl in *; lia.
  Qed.
  (* Over time, each new clean page is a surprise, and each surprise marks a page. *)
  Lemma counts_grow t u : s <= t -> t <= u -> u <= e ->
    j t <= j u /\ length (known t) <= length (known u) /\
    length (known u) + j t <= length (known t) + j u /\
    j u + length (marked t) <= j t + length (marked u).
  Proof.
    intros ?. induction 1 as [|u]; intros ?; [lia|]. pose proof (counts_step u). cbv zeta in *. lia.
  Qed.
  Lemma surprises_grow t u : s <= t -> t <= u -> u <= e -> j t <= j u.
  Proof. apply counts_grow. Qed.
  Lemma counts_start : length (known s) = k /\ j s = 0.
  Proof. now destruct phase as [_ [] -> _ _]. Qed.
  Lemma known_size t : s <= t <= e -> k <= length (known t) <= k + c /\ length (known e) = k + c.
  Proof.
    intros. pose proof counts_start. pose proof (counts_grow s t). pose proof (counts_grow t e).
    unfold clean. lia.
  Qed.
  (* The request that starts a phase is clean. *)
  Lemma some_clean : has page (S s) old = false -> 1 <= c.
  Proof.
    intros new. destruct (counts_step s ltac:(lia)) as (_ & grows & _), counts_start.
    replace (has page (S s) (known s)) with false in grows by now destruct phase as [_ _ -> _ _].
    pose proof (known_size (S s)). simpl in grows. lia.
  Qed.

  (* Pool pages come back as surprises, and as distinct ones. *)
  Lemma pool_returns p t : s <= t <= e -> In p (pool t) -> y p <= e ->
    surprising p = true /\ j t < j (y p).
  Proof.
    remember (y p - t) as wait eqn:waits. revert t waits.
    induction wait as [|wait IH]; intros t ? during member ?;
      pose proof (proj2 (pool_live t during) p member); [lia|].
    destruct (counts_step t ltac:(lia)) as (count & _), (Nat.eq_dec (y p) (S t)) as [ends|].
    - rewrite (proj2 (has_live (pool_live t during) ltac:(lia))) in count by eauto.
      unfold Phase.surprising. rewrite ends. replace (S t - 1) with t by lia. by_cases.
    - destruct (IH (S t)); try lia; [|split; auto; lia]. unfold Randomized.pool.
      rewrite (unmarked_later t) by lia. apply firstn_filter with (3 * j t); auto; by_cases.
  Qed.
  Lemma surprising_spec p : surprising p = true -> s < y p <= e /\ j (y p - 1) < j (y p) <= j e.
  Proof. unfold Phase.surprising. pose proof (surprises_grow (y p) e). by_cases. Qed.
  Lemma surprises_distinct p q :
    surprising p = true -> surprising q = true -> j (y p) = j (y q) -> p = q.
  Proof.
    intros ?%surprising_spec ?%surprising_spec ?. pose proof (surprises_grow (y p) (y q - 1)).
    pose proof (surprises_grow (y q) (y p - 1)). apply (y_injective n page); lia.
  Qed.
  (* So no more pages can return in a range of surprises than it is wide. *)
  Lemma few_surprises low width test l : NoDup l ->
    (forall p, In p l -> test p = true -> surprising p = true /\ low <= j (y p) < low + width) ->
    count test l <= width.
  Proof.
    intros distinct within. apply (count_by_key (fun p => j (y p)) low); auto. intros p ? ?.
    split; [now apply within|]. intros q ? ?. apply surprises_distinct; now apply within.
  Qed.

  (* At a toss the cached pool pages outnumber twice the surprises so far, or all those to come. *)
  Lemma big_pool t C : s < t <= e -> NoDup (t :: C) -> length C = k -> incl (t :: C) (known t) ->
    let heads := length (filter (holds C) (pool t)) in
    2 * j t < heads /\ 3 * j t <= length (pool t) \/ j e - j t < heads /\
    j e - j t <= length (pool t).
  Proof.
    intros during distinct size within. cbv zeta. rewrite length_filter.
    assert (holes : outside C (pool t) <= outside (t :: C) (known t)).
    { apply sum_incl; [apply pool_live; lia|]. intros i member _.
      split; [apply in_app_iff; right; apply (firstn_in _ _ _ member)|].
      apply pool_old in member; [|lia]. simpl. fold (holds C i). by_cases. }
    assert (cached : length (t :: C) <= count (holds (t :: C)) (known t)).
    { rewrite <- length_filter. apply NoDup_incl_length; auto. intros i ?. apply filter_In.
      split; auto. now destruct (holds_spec (t :: C) i). }
    generalize (count_split (holds (t :: C)) (known t)), (count_split (holds C) (pool t)).
    generalize (firstn_length (3 * j t) (unmarked t)), (app_length (marked t) (unmarked t)).
    generalize counts_start, (counts_grow s t), (counts_grow t e), (marks_fit phase).
    fold (pool t) (known t). unfold outside in holes. cbn [length] in cached. lia.
  Qed.

  (* Outside one window of length k/2, the pool is small. The window opens at the first request for
     a pool page that is not early. Until then each surprise is clean or early, and after the window
     an unmarked page was in that pool or is late. *)
  Variables (ahead : nat -> nat -> Prop) (early late : nat -> bool) (wide : nat).
  Hypothesis sorted : StronglySorted ahead old.
  Hypothesis close :
    forall p q, ahead p q -> early p = false -> late q = false -> y q <= y p + k / 2.
  Hypothesis room : 3 * c + 3 * count early old + count late old <= wide.

  (* Few pages return more than k/2 after a pool page that is not early. *)
  Lemma few_outlast t p : s <= t <= e -> In p (pool t) -> early p = false ->
    count (fun q => y p + k / 2 <? y q) (unmarked t) <= 3 * j t + count late old.
  Proof.
    intros during member on_time.
    assert (in_order : StronglySorted ahead (unmarked t))
      by (rewrite unmarked_old; auto using sorted_filter).
    assert (lates : count late (unmarked t) <= count late old)
      by (rewrite unmarked_old; auto using count_filter_le).
    rewrite <- (firstn_skipn (3 * j t) (unmarked t)) in in_order, lates |- *.
    rewrite count_app in *.
    apply Nat.add_le_mono; [etransitivity; [apply count_length|apply firstn_le_length]|].
    transitivity (count late (skipn (3 * j t) (unmarked t))); [|lia]. apply sum_le. intros q behind.
    pose proof (close p q (sorted_parts _ _ _ _ _ in_order member behind) on_time).
    destruct (late q); by_cases.
  Qed.
  (* By time t, either the window has not opened, or it opened at u + 1. *)
  Lemma window_opens t : s <= t -> t <= e ->
    j t + count early (unmarked t) + k <= length (known t) + count early old \/
    exists u, s <= u < t /\ 3 * j u <= wide /\
    count (fun q => S u + k / 2 <? y q) (unmarked u) <= wide.
  Proof.
    induction 1 as [|t ? IH]; intros ?.
    { left. destruct counts_start as [-> ->], phase as [_ _ -> _ _].
      apply Nat.eq_le_incl, Nat.add_comm. }
    destruct IH as [shut|(u & ? & ?)]; [lia| |right; exists u; split; [lia|auto]].
    destruct (counts_step t ltac:(lia)) as (-> & -> & _). rewrite (unmarked_later t (S t)) by lia.
    pose proof (count_filter_le early (fun i => S t <? y i) (unmarked t)).
    destruct (has page (S t) (pool t)) eqn:pooled; [|lia].
    apply (has_live (pool_live t ltac:(lia))) in pooled as (p & member & ends); [|lia].
    destruct (early p) eqn:is_early; [left|right; exists t].
    - enough (count early (filter (fun i => S t <? y i) (unmarked t)) + 1 <=
        count early (unmarked t)) by lia.
      rewrite count_filter. apply (sum_grows p); [apply (firstn_in _ _ _ member)|rewrite is_early|];
        intros; by_cases.
    - pose proof (few_outlast t p ltac:(lia) member is_early). pose proof (known_size t).
      rewrite ends in *. lia.
  Qed.
  Lemma window : exists w, forall t, s <= t <= e -> t <= w <= t + k / 2 \/ length (pool t) <= wide.
  Proof.
    unfold Randomized.pool. setoid_rewrite firstn_length.
    destruct (window_opens e) as [|(u & ? & ? & outlast)]; try lia.
    - exists 0. intros t ?. pose proof (known_size e). pose proof (surprises_grow t e). lia.
    - exists (S u + k / 2). intros t ?. pose proof (surprises_grow t u).
      destruct (le_lt_dec t (S u + k / 2)); [lia|]. enough (length (unmarked t) <= wide) by lia.
      rewrite (unmarked_later u t), length_filter, <- outlast by lia. apply sum_le. intros.
      by_cases.
  Qed.
End Phase.
